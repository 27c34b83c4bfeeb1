// The part of a large map that the 2-D view shows, as finely as the screen can.

import { clamp } from "./dom.js";
import { JobLoop, fetchCrop, isEmpty, rowsOf, spanning, without } from "./windows.js";

/** @import { Picture } from "./api.js" */
/** @import { Crop, Job, Source } from "./windows.js" */
/**
 * What is in sight, in shares of the map's width, and how many of the screen's pixels that width takes.
 * @typedef {{left: number, top: number, right: number, bottom: number, pixels: number}} Sight
 */

/** The server's largest window. */
const MOST_PIXELS = 8 << 20;
/** A level is fine enough until its pixels are this much larger than the screen's. */
const MAGNIFIED = 1.2;
/** Windows end on multiples of this, past the edge of the view, so that a small move asks for nothing. */
const STEP = 64;
/** Milliseconds that a zoom must rest for before another level is fetched. */
const REST = 120;

export class Detail {
  /** @type {Crop | null} */
  crop = null;
  jobs;
  /** @type {{source: Source, whole: Picture, sight: Sight} | null} */
  #wanted = null;
  #zoomed = 0;
  #arrived;

  /**
   * @param {() => void} arrived
   * @param {() => void} changed
   */
  constructor(arrived, changed) {
    this.#arrived = arrived;
    this.jobs = new JobLoop(() => this.#next(), changed);
  }

  /**
   * @param {Picture} whole
   * @param {Source | null} source Absent while `whole` is a draft or out of date, or is not on view.
   * @param {Sight} sight
   */
  follow(whole, source, sight) {
    const before = { wanted: this.#wanted, columns: this.#window()?.columns };
    this.#wanted = source && { source, whole, sight };
    if (sight.pixels !== before.wanted?.sight.pixels) this.#zoomed = performance.now();
    const columns = this.#window()?.columns;
    if (source?.key !== before.wanted?.source.key || columns !== before.columns) this.jobs.cancel();
    if (this.crop?.key !== whole.key || (source && !columns)) this.crop = null;
    void this.jobs.wake();
  }

  /** The window that the view calls for, unless the whole picture will do. Levels halve from the map's own size. */
  #window() {
    if (!this.#wanted) return null;
    const { whole, sight } = this.#wanted;
    if (whole.width * MAGNIFIED >= sight.pixels) return null;
    for (let columns = whole.size[0]; columns > whole.width; columns = Math.ceil(columns / 2)) {
      const rows = rowsOf(whole.size, columns);
      /** @type {(share: number, round: (steps: number) => number, side: number, margin: number) => number} */
      const edge = (share, round, side, margin) => clamp(STEP * round((share * columns + margin) / STEP), 0, side);
      const rect = spanning(
        edge(sight.left, Math.floor, columns, -2),
        edge(sight.top, Math.floor, rows, -2),
        edge(sight.right, Math.ceil, columns, 2),
        edge(sight.bottom, Math.ceil, rows, 2),
      );
      const isTooFine = (columns / 2) * MAGNIFIED >= sight.pixels && Math.ceil(columns / 2) > whole.width;
      if (!isTooFine && rect.width * rect.height <= MOST_PIXELS) return isEmpty(rect) ? null : { columns, rect };
    }
    return null;
  }

  /** @returns {Job | null} */
  #next() {
    const [wanted, source, known] = [this.#window(), this.#wanted?.source, this.crop];
    if (!wanted || !source) return null;
    if (known?.columns === wanted.columns && without(wanted.rect, known.rect).length === 0) return null;
    const wait = this.#zoomed + REST - performance.now();
    if (wait > 0) return () => new Promise((resolve) => setTimeout(resolve, wait));
    return async (signal) => {
      this.crop = await fetchCrop(source, wanted.columns, wanted.rect, known, signal);
      this.#arrived();
    };
  }
}
