// Windows of an output, at any size of the map, fetched as a view moves over it.

import { fetchPicture, problemsOf } from "./api.js";

/** @import { Output, Picture, Problem, Rect, Version } from "./api.js" */
/** @typedef {{request: Version & Output, key: string}} Source How to ask for an output, and the key that it then has. */
/** @typedef {Picture & {columns: number, rect: Rect}} Crop The pixels in `rect` of a map that is `columns` wide. */

/** @type {(size: number[], columns: number) => number} */
export const rowsOf = ([width, height], columns) => Math.max(1, Math.round((height * columns) / width));

/** @type {(left: number, top: number, right: number, bottom: number) => Rect} */
export const spanning = (left, top, right, bottom) => ({ x: left, y: top, width: right - left, height: bottom - top });

/** @type {(rect: Rect) => boolean} */
export const isEmpty = ({ width, height }) => width <= 0 || height <= 0;

/** @type {(a: Rect, b: Rect) => Rect} */
export const overlap = (a, b) =>
  spanning(
    Math.max(a.x, b.x),
    Math.max(a.y, b.y),
    Math.min(a.x + a.width, b.x + b.width),
    Math.min(a.y + a.height, b.y + b.height),
  );

/**
 * Up to four rectangles that cover what one has outside another.
 * @param {Rect} rect
 * @param {Rect} hole
 */
export function without(rect, hole) {
  const both = overlap(rect, hole);
  if (isEmpty(both)) return [rect];
  const [right, bottom] = [rect.x + rect.width, rect.y + rect.height];
  return [
    spanning(rect.x, rect.y, right, both.y),
    spanning(rect.x, both.y + both.height, right, bottom),
    spanning(rect.x, both.y, both.x, both.y + both.height),
    spanning(both.x + both.width, both.y, right, both.y + both.height),
  ].filter((part) => !isEmpty(part));
}

/**
 * Asks only for the pixels that `known` lacks. Windows have no seams, so the rest are copied.
 * @param {Source} source
 * @param {number} columns
 * @param {Rect} rect
 * @param {Crop | null | undefined} known
 * @param {AbortSignal} signal
 * @returns {Promise<Crop>}
 */
export async function fetchCrop({ request, key }, columns, rect, known, signal) {
  const parts = known?.key === key && known.columns === columns ? [known] : [];
  for (const missing of parts.length > 0 ? without(rect, parts[0].rect) : [rect]) {
    const picture = await fetchPicture({ ...request, window: { columns, ...missing } }, signal);
    // A save has overtaken the request, and its news will bring another.
    if (picture.key !== key) throw new DOMException("the graph has changed", "AbortError");
    parts.push({ ...picture, columns, rect: missing });
  }
  signal.throwIfAborted();
  const { width, height } = rect;
  const values = new Float32Array(width * height * parts[0].channels);
  for (const part of parts) {
    const shared = overlap(rect, part.rect);
    for (let channel = 0; channel < part.channels && !isEmpty(shared); channel++) {
      for (let y = shared.y; y < shared.y + shared.height; y++) {
        const from = (channel * part.height + y - part.rect.y) * part.width + shared.x - part.rect.x;
        const to = (channel * height + y - rect.y) * width + shared.x - rect.x;
        values.set(part.values.subarray(from, from + shared.width), to);
      }
    }
  }
  return { ...parts[0], width, height, rect, values };
}

/** @typedef {(signal: AbortSignal) => Promise<void>} Job */

/** Does one job at a time, for as long as there is a next one. Each is chosen when its turn comes, so none is stale. */
export class JobLoop {
  /** @type {Problem[]} */
  problems = [];
  busy = false;
  #running = new AbortController();
  #next;
  #changed;

  /**
   * @param {() => Job | null} next
   * @param {() => void} changed Told when work starts and ends.
   */
  constructor(next, changed) {
    this.#next = next;
    this.#changed = changed;
  }

  /** Gives up the job under way. */
  cancel() {
    this.#running.abort();
    this.problems = [];
  }

  /** A job that fails ends the work until this is called again. */
  async wake() {
    if (this.busy || !this.#next()) return;
    this.busy = true;
    // Whoever woke it may be in the middle of a change.
    await Promise.resolve();
    this.#changed();
    for (let job; (job = this.#next());) {
      const { signal } = (this.#running = new AbortController());
      try {
        await job(signal);
        this.problems = [];
      } catch (error) {
        if (signal.aborted) continue;
        this.problems = problemsOf(error);
        break;
      }
    }
    this.busy = false;
    this.#changed();
  }
}
