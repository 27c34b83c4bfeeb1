// Lays a graph out in columns from left to right, with each node near those that it is joined to.

/**
 * A node, or the lane that an edge takes through a column.
 * @typedef {{column: number, height: number, y: number, before: Place[], after: Place[]}} Place
 */

const GAP = 9;
/** A longer edge gets no lanes, and passes behind the nodes. */
const LONGEST_ROUTED = 12;
const SWEEPS = 5;

/**
 * Each node's column: after all that it reads, and a source no sooner than it is needed.
 * @param {number} count
 * @param {number[][]} edges
 */
function columnsOf(count, edges) {
  const readers = Array.from({ length: count }, () => /** @type {number[]} */ ([]));
  const waiting = new Array(count).fill(0);
  for (const [from, to] of edges) {
    readers[from].push(to);
    waiting[to]++;
  }
  const columns = new Array(count).fill(0);
  const order = [...waiting.keys()].filter((node) => waiting[node] === 0);
  for (const node of order) {
    for (const reader of readers[node]) {
      columns[reader] = Math.max(columns[reader], columns[node] + 1);
      if (--waiting[reader] === 0) order.push(reader);
    }
  }
  for (const node of order.reverse()) {
    if (readers[node].length > 0) columns[node] = Math.min(...readers[node].map((reader) => columns[reader])) - 1;
  }
  return columns;
}

/**
 * Moves a column's places as little as it can so that none overlap. Those that would are moved as one block.
 * @param {Place[]} column
 */
function separate(column) {
  column.sort((a, b) => a.y - b.y);
  /** @type {{places: Place[], top: number, height: number}[]} */
  const blocks = [];
  for (const place of column) {
    let block = { places: [place], top: place.y - place.height / 2, height: place.height + GAP };
    for (let above; (above = blocks.at(-1)) && above.top + above.height > block.top; blocks.pop()) {
      const places = [...above.places, ...block.places];
      const top = (above.top * above.places.length + (block.top - above.height) * block.places.length) / places.length;
      block = { places, top, height: above.height + block.height };
    }
    blocks.push(block);
  }
  for (let { places, top } of blocks) {
    for (const place of places) {
      place.y = top + place.height / 2;
      top += place.height + GAP;
    }
  }
}

/**
 * Places the nodes, and routes each edge through the places between its ends. A `y` is a middle; the top is at 0.
 * @param {number[]} heights
 * @param {number[][]} edges From a node to a node.
 */
export function layOut(heights, edges) {
  /** @type {Place[][]} */
  const columns = [];
  /** @type {(column: number, height: number) => Place} */
  const add = (column, height) => {
    const place = { column, height, y: 0, before: [], after: [] };
    (columns[column] ??= []).push(place);
    return place;
  };
  const nodes = columnsOf(heights.length, edges).map((column, node) => add(column, heights[node]));
  const routes = edges.map(([from, to]) => {
    const between = nodes[to].column - nodes[from].column - 1;
    const lanes = Array.from({ length: between > LONGEST_ROUTED ? 0 : between }, (_, lane) =>
      add(nodes[from].column + 1 + lane, 0),
    );
    const route = [nodes[from], ...lanes, nodes[to]];
    route.slice(1).forEach((place, step) => {
      place.before.push(route[step]);
      route[step].after.push(place);
    });
    return route;
  });

  const filled = columns.filter(Boolean);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const column of filled) {
      for (const place of column) {
        const others = sweep % 2 === 0 ? place.before : place.after;
        if (others.length > 0) place.y = others.reduce((sum, other) => sum + other.y, 0) / others.length;
      }
      separate(column);
    }
    filled.reverse();
  }
  const places = filled.flat();
  const top = places.reduce((top, place) => Math.min(top, place.y - place.height / 2), Infinity);
  for (const place of places) place.y -= top;
  const height = places.reduce((bottom, place) => Math.max(bottom, place.y + place.height / 2), 0);
  return { nodes, routes, columns: columns.length, height };
}
