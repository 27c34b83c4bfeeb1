// The graph: a card for each node, with its thumbnail, time and outputs.

import { fetchPicture, problemsOf } from "./api.js";
import { figure, make, pen } from "./dom.js";
import { layOut } from "./layout.js";
import { drawMarks } from "./marks.js";
import { paint, scale } from "./paint.js";

/** @import { GraphNode, NodeReport, Outline, Output, Version } from "./api.js" */

const SVG = "http://www.w3.org/2000/svg";
const CARD_WIDTH = 152;
const PITCH = CARD_WIDTH + 30;
const PADDING = 12;
const THUMBNAIL_SIDE = 96;
/** Thumbnails wait until the graph has been still for this many milliseconds. */
const SETTLE = 200;

class Card {
  thumbnail = make("canvas", { width: 1, height: 1 });
  /** The key of what the thumbnail shows, and whether that is final. */
  shown = { key: "", exact: false };
  #time = make("span", { className: "time" });
  /** @type {{key: string, ms: number | null} | null} The last result that is known to have been at hand. */
  #result = null;
  #ran = false;

  /**
   * @param {GraphNode} node
   * @param {(output: Output) => void} pick
   */
  constructor(node, pick) {
    this.node = node;
    /** @type {(port: string, ...children: (Node | string)[]) => HTMLButtonElement} */
    const button = (port, ...children) =>
      make("button", { value: port, onclick: () => pick({ node: node.name, port }) }, ...children);
    const name = make("span", { className: "name", title: node.name }, node.name.replace(/^.*\//, ""));
    const kind = make("span", { className: "kind" }, node.kind);
    const first = node.ports[0]?.name ?? "";
    const others = node.ports.slice(1).map((port) => button(port.name, port.name));
    this.buttons = [button(first, this.thumbnail, name, kind, this.#time), ...others];
    this.element = make("div", { className: first ? "card" : "card file" }, this.buttons[0]);
    this.element.dataset.node = node.name;
    if (others.length > 0) this.element.append(make("div", { className: "ports" }, ...others));
  }

  get key() {
    return this.node.ports[0]?.key ?? "";
  }

  /**
   * @param {GraphNode} node
   * @param {boolean} anew Whether the graph has changed, so that what ran before is no longer news.
   */
  update(node, anew) {
    this.node = node;
    if (this.#result?.key !== this.key) this.#result = null;
    this.#ran &&= !anew && this.#result !== null;
    this.#tell();
  }

  /** @param {NodeReport} report */
  hear({ status, ms }) {
    if (status === "computed") {
      this.#result = { key: this.key, ms: this.#ran ? Math.max(ms, this.#result?.ms ?? 0) : ms };
      this.#ran = true;
    } else if (status === "cached") {
      this.#result ??= { key: this.key, ms: null };
    }
    this.#tell();
  }

  #tell() {
    const ms = this.#result?.ms ?? null;
    const time =
      ms === null
        ? ""
        : ms < 1000
          ? ` · ${figure(Math.max(ms, 0.1), ms < 1 ? 1 : 2)} ms`
          : ` · ${figure(ms / 1000, 2)} s`;
    this.#time.textContent = this.#result ? (this.#ran ? "ran" : "cached") + time : "not run";
    this.#time.classList.toggle("ran", this.#ran);
  }
}

export class Network {
  #element;
  #pick;
  /** @type {Map<string, Card>} */
  #cards = new Map();
  /** @type {{path: SVGPathElement, ends: string[]}[]} */
  #wires = [];
  #structure = "";
  #selected = "";
  /** @type {Version} */
  #version = { edits: {}, frame: 0 };
  #sketching = new AbortController();

  /**
   * @param {HTMLElement} element
   * @param {(output: Output) => void} pick
   */
  constructor(element, pick) {
    this.#element = element;
    this.#pick = pick;
    element.onscroll = () => this.sketch();
    element.onkeydown = (event) => this.#move(event);
    new ResizeObserver(() => this.sketch()).observe(element);
  }

  /**
   * @param {Outline} outline
   * @param {Version} version
   * @param {boolean} anew
   */
  show(outline, version, anew) {
    const structure = JSON.stringify([outline.nodes.map(looks), outline.edges, outline.more]);
    if (structure !== this.#structure) this.#build(outline);
    this.#structure = structure;
    this.#version = version;
    for (const node of outline.nodes) this.#cards.get(node.name)?.update(node, anew);
    this.#sketching.abort();
  }

  /**
   * @param {NodeReport[]} reports
   * @param {boolean} ofFile Whether they are of the saved graph, and so say nothing of edited nodes.
   */
  hear(reports, ofFile) {
    for (const report of reports) {
      const card = this.#cards.get(report.name);
      if (card && !(ofFile && card.node.edited)) card.hear(report);
    }
  }

  /** @param {Output} output */
  select({ node, port }) {
    for (const [name, card] of this.#cards) {
      card.element.classList.toggle("selected", name === node);
      for (const button of card.buttons) button.ariaCurrent = String(name === node && button.value === port);
    }
    for (const { path, ends } of this.#wires) path.classList.toggle("near", ends.includes(node));
    if (node !== this.#selected) this.#cards.get(node)?.element.scrollIntoView({ block: "nearest", inline: "nearest" });
    this.#selected = node;
  }

  /** Brings the thumbnails that are in sight up to date, one at a time. */
  sketch() {
    this.#sketching.abort();
    const { signal } = (this.#sketching = new AbortController());
    setTimeout(async () => {
      for (const card of this.#cards.values()) {
        if (signal.aborted) return;
        if (!card.key || (card.shown.key === card.key && card.shown.exact) || !this.#isInSight(card)) continue;
        const output = { node: card.node.name, port: card.node.ports[0].name };
        await fetchPicture({ ...this.#version, ...output, draft: THUMBNAIL_SIDE }, signal).then((picture) => {
          paint(picture, "grey", scale(picture, true), card.thumbnail);
          const placement = { left: 0, top: 0, width: picture.width, height: picture.height, hairline: 1.5 };
          if (picture.channels === 0) drawMarks(picture, pen(card.thumbnail), placement);
          card.shown = { key: picture.key, exact: picture.exact };
        }, problemsOf);
      }
    }, SETTLE);
  }

  /** @param {Card} card */
  #isInSight(card) {
    const [box, view] = [card.element, this.#element].map((element) => element.getBoundingClientRect());
    const across = box.right > view.left - 3 * PITCH && box.left < view.right + 3 * PITCH;
    return across && box.bottom > view.top - PITCH && box.top < view.bottom + PITCH;
  }

  /** @param {Outline} outline */
  #build({ nodes, edges, more }) {
    const cards = nodes.map((node) => {
      const known = this.#cards.get(node.name);
      return known && looks(known.node) === looks(node) ? known : new Card(node, this.#pick);
    });
    this.#cards = new Map(cards.map((card) => [card.node.name, card]));
    const { scrollLeft, scrollTop } = this.#element;
    const focused = document.activeElement;
    const svg = document.createElementNS(SVG, "svg");
    const sheet = make("div", { className: "sheet" }, svg, ...cards.map((card) => card.element));
    this.#element.replaceChildren(sheet);
    if (more > 0) this.#element.append(make("p", { className: "faint" }, `${more} more nodes are not drawn.`));

    const heights = cards.map((card) => card.element.offsetHeight);
    const layout = layOut(
      heights,
      edges.map(([from, , to]) => [from, to]),
    );
    sheet.style.width = `${(layout.columns - 1) * PITCH + CARD_WIDTH + 2 * PADDING}px`;
    sheet.style.height = `${Math.ceil(layout.height) + 2 * PADDING}px`;
    layout.nodes.forEach(({ column, y, height }, index) => {
      cards[index].element.style.left = `${PADDING + column * PITCH}px`;
      cards[index].element.style.top = `${PADDING + Math.round(y - height / 2)}px`;
    });
    this.#wires = edges.map(([from, port, to], index) => {
      const path = svg.appendChild(document.createElementNS(SVG, "path"));
      path.setAttribute("d", curve(layout.routes[index]));
      path.classList.toggle("other", port > 0);
      return { path, ends: [nodes[from].name, nodes[to].name] };
    });
    this.#element.scrollTo(scrollLeft, scrollTop);
    if (focused instanceof HTMLElement && sheet.contains(focused)) focused.focus({ preventScroll: true });
  }

  /**
   * An arrow key goes to the nearest card that way.
   * @param {KeyboardEvent} event
   */
  #move(event) {
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const cards = [...this.#cards.values()];
    const here = cards.find((card) => card.element.contains(document.activeElement))?.element;
    if (!way || !here || event.altKey || event.metaKey) return;
    event.preventDefault();
    const ahead = cards.flatMap((card) => {
      const [dx, dy] = [card.element.offsetLeft - here.offsetLeft, card.element.offsetTop - here.offsetTop];
      const along = dx * way[0] + dy * way[1];
      return along > 0 ? [{ card, cost: along + 2 * Math.abs(dx * way[1] + dy * way[0]) }] : [];
    });
    const next = ahead.sort((a, b) => a.cost - b.cost)[0]?.card.buttons[0];
    next?.focus();
    next?.click();
  }
}

/**
 * All that a node's card is built from.
 * @param {GraphNode} node
 */
function looks({ name, kind, ports }) {
  return [name, kind, ...ports.map((port) => port.name)].join(" ");
}

/**
 * An SVG path from the right of the first place, through the lanes, to the left of the last.
 * @param {{column: number, y: number}[]} route
 */
function curve(route) {
  const points = route.map(({ column, y }) => [PADDING + column * PITCH, PADDING + y]);
  const steps = points.slice(1).map(([x, y], step) => {
    const [fromX, fromY] = [points[step][0] + CARD_WIDTH, points[step][1]];
    const middle = (fromX + x) / 2;
    return `${step === 0 ? "M" : "L"}${fromX} ${fromY}C${middle} ${fromY} ${middle} ${y} ${x} ${y}`;
  });
  return steps.join("");
}
