// The ground round a walker: the whole map, and on it windows of ever finer levels that follow the camera.
//
// Places are in metres from the map's corner.

import { clamp } from "./dom.js";
import { colored, scale } from "./paint.js";
import { light } from "./sunlight.js";
import { JobLoop, fetchCrop, rowsOf } from "./windows.js";

/** @import { Picture, Rect } from "./api.js" */
/** @import { Style } from "./paint.js" */
/** @import { Shadows } from "./sunlight.js" */
/** @import { Crop, Job, Source } from "./windows.js" */
/** @typedef {{ground: Picture, texture: Picture | null, style: Style}} Scenery `style` colours it if it has no texture. */
/** @typedef {{ground: Source, texture: Source | null}} Sources */
/** @typedef {{ground: Crop, texture: Crop | null, lit: Uint8Array, shadows: Shadows}} Level */

/** Pixels on a side of each level's window. */
export const WINDOW = 768;
/** A level shows out to this many of its pixels from the camera, and fades into the next over the last of them. */
export const REACH = 320;
export const FADE = 100;
/** A level also fades over this many pixels at the edge of a window that the camera has outrun. */
export const EDGE = 24;
export const MOST_LEVELS = 12;
/** A window moves once the camera is this many pixels from its middle. */
const SLACK = WINDOW / 2 - REACH - EDGE;
/** Levels finer than the map's own go on until their pixels are no wider than this many metres. */
const FINEST = 0.05;
/** The server's widest map. */
const MOST_COLUMNS = 1 << 20;

/**
 * A plane of a level at a place, between its pixels.
 * @param {Float32Array} plane
 * @param {Crop} crop
 * @param {number[]} at
 */
function sample(plane, { rect, cell, width, height }, at) {
  const x = clamp(at[0] / cell - rect.x - 0.5, 0, width - 1);
  const y = clamp(at[1] / cell - rect.y - 0.5, 0, height - 1);
  const [west, north] = [Math.floor(x), Math.floor(y)];
  const along = (/** @type {number} */ row) =>
    plane[row * width + west] * (1 - x + west) + plane[row * width + Math.ceil(x)] * (x - west);
  return along(north) * (1 - y + north) + along(Math.ceil(y)) * (y - north);
}

/**
 * The west, north, east and south ends of what a window holds. One that reaches the map's border has no end there.
 * @param {Crop} crop
 */
export function bounds({ rect, cell, columns, size }) {
  const [far, right, bottom] = [1e12, rect.x + rect.width, rect.y + rect.height];
  return [
    rect.x > 0 ? rect.x * cell : -far,
    rect.y > 0 ? rect.y * cell : -far,
    right < columns ? right * cell : far,
    bottom < rowsOf(size, columns) ? bottom * cell : far,
  ];
}

/**
 * How much of a level shows at a place near the camera, from 0 to 1.
 * @param {Crop} crop
 * @param {number[]} at
 */
function weight(crop, [x, y]) {
  const [west, north, east, south] = bounds(crop);
  return clamp(Math.min(x - west, y - north, east - x, south - y) / crop.cell / EDGE, 0, 1);
}

export class Clipmap {
  /** @type {Level | null} */
  whole = null;
  /** @type {(Level | null)[]} From coarse to fine. */
  levels = [];
  jobs;
  /** @type {number[]} The map's width in each level's pixels. */
  #columns = [];
  /** @type {Scenery | null} */
  #scenery = null;
  /** @type {Sources | null} */
  #sources = null;
  #at = [0, 0];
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
   * @param {Scenery} scenery
   * @param {Sources | null} sources Absent while a picture is a draft or out of date.
   * @param {boolean} finer Whether to go on past the map's own pixels.
   */
  show(scenery, sources, finer) {
    const { ground, texture, style } = scenery;
    const columns = [];
    let finest = ground.size[0];
    while (finer && (ground.cell * ground.width) / finest > FINEST && 2 * finest <= MOST_COLUMNS) finest *= 2;
    for (let each = finest; each > ground.width && columns.length < MOST_LEVELS; each = Math.ceil(each / 2)) {
      columns.unshift(each);
      if (each <= WINDOW) break;
    }
    const known = this.#scenery;
    const isNew = ground !== known?.ground || texture !== known.texture || style !== known.style;
    if (isNew || !sources || columns.join() !== this.#columns.join()) this.jobs.cancel();
    this.levels = columns.map((each) => (isNew ? null : (this.levels[this.#columns.indexOf(each)] ?? null)));
    this.#columns = columns;
    this.#scenery = scenery;
    this.#sources = sources;
    if (!isNew) return;
    /** @type {(picture: Picture) => Crop} */
    const uncropped = (picture) => {
      const { width, height } = picture;
      return { ...picture, columns: width, rect: { x: 0, y: 0, width, height } };
    };
    this.whole = this.#lit(scenery, uncropped(ground), texture && uncropped(texture), []);
  }

  /** Asks for nothing more. */
  rest() {
    this.#sources = null;
    this.jobs.cancel();
  }

  /** @param {number[]} at The camera. */
  follow(at) {
    this.#at = at;
    void this.jobs.wake();
  }

  /** The metres of height under the camera, as the vertex shader has them. */
  height() {
    let height = 0;
    for (const { ground } of [this.whole, ...this.levels].filter((level) => level !== null)) {
      const share = ground === this.whole?.ground ? 1 : weight(ground, this.#at);
      height += (sample(ground.values, ground, this.#at) * ground.relief - height) * share;
    }
    return height;
  }

  /** The finest level under the camera. */
  finest() {
    return this.levels.findLast((level) => level && weight(level.ground, this.#at) > 0) ?? this.whole;
  }

  /**
   * @param {Scenery} scenery
   * @param {Crop} ground
   * @param {Crop | null} texture
   * @param {(Level | null)[]} coarser They tell what shadows enter the window.
   * @returns {Level}
   */
  #lit(scenery, ground, texture, coarser) {
    const colors = colored(texture ?? ground, scenery.style, scale(scenery.ground, true), false);
    const entering = (/** @type {number} */ row) => {
      const at = [(ground.rect.x - 0.5) * ground.cell, (ground.rect.y + row + 0.5) * ground.cell];
      const outer =
        ground.rect.x > 0 && (coarser.findLast((level) => level && weight(level.ground, at) > 0) ?? this.whole);
      if (!outer) return [-Infinity, 0];
      return [outer.shadows.tops, outer.shadows.distances].map((plane) => sample(plane, outer.ground, at));
    };
    return { ground, texture, ...light(ground, colors, entering) };
  }

  /**
   * Coarse levels come first: they cover the most, and a camera that keeps moving would outrun the fine ones.
   * @returns {Job | null}
   */
  #next() {
    const [scenery, sources] = [this.#scenery, this.#sources];
    if (!scenery || !sources) return null;
    for (const [index, columns] of this.#columns.entries()) {
      const cell = (scenery.ground.cell * scenery.ground.width) / columns;
      const sides = [columns, rowsOf(scenery.ground.size, columns)];
      const [width, height] = sides.map((side) => Math.min(side, WINDOW));
      const [x, y] = sides.map((side, axis) =>
        clamp(Math.round(this.#at[axis] / cell - WINDOW / 2), 0, Math.max(side - WINDOW, 0)),
      );
      const known = this.levels[index];
      if (known && Math.max(Math.abs(known.ground.rect.x - x), Math.abs(known.ground.rect.y - y)) <= SLACK) continue;
      /** @type {Rect} */
      const rect = { x, y, width, height };
      return async (signal) => {
        const ground = await fetchCrop(sources.ground, columns, rect, known?.ground, signal);
        const texture = sources.texture && (await fetchCrop(sources.texture, columns, rect, known?.texture, signal));
        this.levels[index] = this.#lit(scenery, ground, texture, this.levels.slice(0, index));
        this.#arrived();
      };
    }
    return null;
  }
}
