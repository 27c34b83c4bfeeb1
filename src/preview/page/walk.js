// The walking view: a camera at eye height, and the keys that move it.

import { Clipmap } from "./clipmap.js";
import { clamp, figure, find, sharpen } from "./dom.js";
import { steer } from "./gestures.js";
import { HAZE, Rings } from "./rings.js";

/** @import { Scenery, Sources } from "./clipmap.js" */

/** In metres, and metres a second. */
const EYE_HEIGHT = 1.7;
const PACE = 4;
const FAST_PACE = 60;
/** The scale of the view's shorter side: about 58 degrees. */
const FOCAL_LENGTH = 1.8;
/** Steps to the right and ahead, by the key's place on the keyboard. @type {Record<string, number[] | undefined>} */
const STEPS = { KeyW: [0, 1], KeyS: [0, -1], KeyA: [-1, 0], KeyD: [1, 0] };
const COMPASS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

export class WalkView {
  #canvas;
  #rings;
  #clipmap;
  /** The walker's place as shares of the map, so that it holds at any `extent`. */
  #shares = [0.5, 0.5];
  #caption = "";
  #heading = 0;
  #pitch = 0;
  /** @type {Set<string>} */
  #held = new Set();
  #fast = false;
  #stepped = 0;
  #queued = false;

  /**
   * Gives nothing if the browser has no WebGL2.
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} changed
   */
  static open(canvas, changed) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    return gl && new WalkView(canvas, gl, changed);
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} gl
   * @param {() => void} changed Told when fetching starts and ends.
   */
  constructor(canvas, gl, changed) {
    this.#canvas = canvas;
    this.#rings = new Rings(gl);
    this.#clipmap = new Clipmap(() => this.#redraw(), changed);
    steer(canvas, this);
    for (const type of /** @type {const} */ (["keydown", "keyup"])) {
      canvas.addEventListener(type, (event) => {
        this.#stride();
        this.#fast = event.shiftKey;
        if (type === "keyup" || event.ctrlKey || event.metaKey || event.altKey) this.#held.delete(event.code);
        else if (STEPS[event.code]) this.#held.add(event.code);
        this.#redraw();
      });
    }
    canvas.onblur = () => this.#held.clear();
    new ResizeObserver(() => this.#redraw()).observe(canvas);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.#rings = new Rings(gl);
      this.#redraw();
    });
  }

  get jobs() {
    return this.#clipmap.jobs;
  }

  /**
   * @param {Scenery} scenery
   * @param {Sources | null} sources
   * @param {boolean} finer
   * @param {string} caption
   */
  show(scenery, sources, finer, caption) {
    this.#caption = caption;
    this.#clipmap.show(scenery, sources, finer);
    this.#step(0, 0);
  }

  rest() {
    this.#clipmap.rest();
  }

  /** @param {number[]} shares */
  goTo(shares) {
    this.#shares = shares;
  }

  /** @type {(dx: number, dy: number) => void} */
  drag(dx, dy) {
    // The ground under the pointer stays under it.
    const rate = 2 / FOCAL_LENGTH / Math.min(this.#canvas.clientWidth, this.#canvas.clientHeight);
    this.#heading -= dx * rate;
    this.#pitch = clamp(this.#pitch + dy * rate, -1.4, 1.4);
    this.#redraw();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#step(0, 10 * PACE * Math.log(factor));
  }

  reset() {
    this.#pitch = 0;
    this.#redraw();
  }

  /** The map's width and depth in metres. */
  #sides() {
    const { width, height, cell } = this.#clipmap.whole?.ground ?? { width: 1, height: 1, cell: 1 };
    return [width * cell, height * cell];
  }

  #place() {
    return this.#sides().map((side, axis) => side * this.#shares[axis]);
  }

  /** @type {(right: number, ahead: number) => void} */
  #step(right, ahead) {
    const [sin, cos, sides] = [Math.sin(this.#heading), Math.cos(this.#heading), this.#sides()];
    const by = [right * cos + ahead * sin, right * sin - ahead * cos];
    this.#shares = this.#shares.map((share, axis) => clamp(share + by[axis] / sides[axis], 0, 1));
    this.#clipmap.follow(this.#place());
    this.#redraw();
  }

  /** Moves as far as the keys have been held for, however slowly frames come. */
  #stride() {
    const now = performance.now();
    const metres = (Math.min(now - this.#stepped, 1000) / 1000) * (this.#fast ? FAST_PACE : PACE);
    this.#stepped = now;
    for (const [right, ahead] of [...this.#held].map((code) => STEPS[code] ?? [0, 0]))
      this.#step((right * metres) / Math.sqrt(this.#held.size), (ahead * metres) / Math.sqrt(this.#held.size));
  }

  #redraw() {
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      if (this.#canvas.hidden) return;
      this.#stride();
      this.#draw();
    });
  }

  #draw() {
    const ground = this.#clipmap.finest()?.ground;
    if (!ground) return;
    sharpen(this.#canvas);
    const { width, height, style } = this.#canvas;
    const [east, north] = [Math.sin(this.#heading), Math.cos(this.#heading)];
    const [level, up] = [Math.cos(this.#pitch), Math.sin(this.#pitch)];
    const axes = [
      [north, east, 0],
      [-east * up, north * up, level],
      [east * level, -north * level, up],
    ];
    const lens = [width, height].map((side) => (FOCAL_LENGTH * Math.min(width, height)) / side);
    const [at, z] = [this.#place(), this.#clipmap.height()];
    this.#rings.draw(this.#clipmap, { at, z: z + EYE_HEIGHT, axes, lens });

    // The sky is the canvas's background, seen wherever there is no ground.
    const below = (/** @type {number} */ angle) =>
      `${50 + 50 * lens[1] * Math.tan(clamp(this.#pitch - angle, -1.5, 1.5))}%`;
    const haze = `rgb(${HAZE.map((level) => 255 * level).join(" ")})`;
    style.background = `linear-gradient(#4a78b8 ${below(0.8)}, #86acd9 ${below(0.25)}, ${haze} ${below(0)})`;

    const metres = at.map((offset, axis) => (ground.origin[axis] + offset).toFixed(1));
    const facing = COMPASS[Math.round((4 * this.#heading) / Math.PI) & 7];
    find("readout").textContent =
      `at ${metres.join(", ")} m, ${z.toFixed(1)} m up, facing ${facing} · W A S D walk, Shift hurries`;
    find("quality").textContent =
      `${this.#caption} · ${ground.draft ? "draft · " : ""}${figure(ground.cell, 2)} m a pixel`;
  }
}
