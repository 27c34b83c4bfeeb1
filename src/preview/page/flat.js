// The 2-D view. It needs no WebGL.

import { clamp, figure, make, pen, sharpen } from "./dom.js";
import { fromMiddle, steer } from "./gestures.js";
import { drawMarks } from "./marks.js";
import { paint } from "./paint.js";

/** @import { Picture } from "./api.js" */
/** @import { Style } from "./paint.js" */

/** CSS pixels on either side of a picture that fits. */
const MARGIN = 12;
const MOST_ZOOM = 256;

export class FlatView {
  #canvas;
  #readout;
  #image = make("canvas");
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Picture | null} Lines or points, drawn anew at each zoom so that they stay sharp. */
  #marks = null;
  #painted = "";
  /** The point in the middle, as shares of the picture, so that it holds at any size. */
  #centre = [0.5, 0.5];
  #zoom = 1;
  /** @type {[number, number] | null} */
  #cursor = null;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLElement} readout
   */
  constructor(canvas, readout) {
    this.#canvas = canvas;
    this.#readout = readout;
    steer(canvas, this);
    /** @param {[number, number] | null} cursor */
    const point = (cursor) => {
      this.#cursor = cursor;
      this.#draw();
    };
    canvas.addEventListener("pointermove", (event) => {
      this.#cursor = fromMiddle(canvas, event);
      this.#read();
    });
    canvas.onpointerleave = canvas.onblur = () => point(null);
    canvas.onfocus = () => point(this.#cursor);
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  /**
   * @param {Picture} picture
   * @param {Style} style
   * @param {boolean} stretch
   * @param {Picture | null} marks
   */
  show(picture, style, stretch, marks) {
    const painted = `${style} ${stretch}`;
    const isPainted = picture === this.#picture && painted === this.#painted;
    if (isPainted && marks === this.#marks) return;
    this.#marks = marks;
    this.#picture = picture;
    this.#painted = painted;
    if (!isPainted) paint(picture, style, stretch, this.#image);
    this.#draw();
  }

  /** @type {(dx: number, dy: number) => void} */
  drag(dx, dy) {
    const size = this.#size();
    this.#centre = [dx, dy].map((moved, axis) => clamp(this.#centre[axis] - moved / size[axis], 0, 1));
    this.#draw();
  }

  /** @type {(factor: number, x: number, y: number) => void} */
  zoom(factor, x, y) {
    const before = this.#zoom;
    this.#zoom = clamp(before * factor, 0.25, MOST_ZOOM);
    const shift = 1 - this.#zoom / before;
    this.drag(x * shift, y * shift);
  }

  reset() {
    this.#centre = [0.5, 0.5];
    this.#zoom = 1;
    this.#draw();
  }

  /** The picture's width and height on the screen. */
  #size() {
    const { width, height } = this.#image;
    const fit = Math.min((this.#canvas.clientWidth - 2 * MARGIN) / width, this.#canvas.clientHeight / height);
    return [width, height].map((pixels) => Math.max(pixels * fit * this.#zoom, 1));
  }

  /** With no pointer to follow, the keyboard reads the middle of the view. */
  #readsMiddle() {
    return !this.#cursor && this.#canvas.matches(":focus-visible");
  }

  #draw() {
    if (!this.#picture || this.#canvas.hidden) return;
    sharpen(this.#canvas);
    const context = pen(this.#canvas);
    const [width, height] = this.#size();
    context.resetTransform();
    context.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, this.#canvas.width / 2, this.#canvas.height / 2);
    // Far enough in, each pixel is shown as the square that it is.
    context.imageSmoothingEnabled = this.#picture.draft || width < 4 * this.#image.width;
    context.imageSmoothingQuality = width * devicePixelRatio < this.#image.width ? "medium" : "low";
    context.drawImage(this.#image, -this.#centre[0] * width, -this.#centre[1] * height, width, height);
    if (this.#marks) {
      drawMarks(this.#marks, context, {
        left: this.#canvas.width / 2 - this.#centre[0] * width * devicePixelRatio,
        top: this.#canvas.height / 2 - this.#centre[1] * height * devicePixelRatio,
        width: width * devicePixelRatio,
        height: height * devicePixelRatio,
        hairline: 1.5 * devicePixelRatio,
      });
    }
    if (this.#readsMiddle()) {
      context.strokeStyle = "#d9a95b";
      context.strokeRect(-4, -4, 8, 8);
    }
    this.#read();
  }

  #read() {
    const cursor = this.#readsMiddle() ? [0, 0] : this.#cursor;
    const size = this.#size();
    const shares = cursor?.map((offset, axis) => this.#centre[axis] + offset / size[axis]);
    const inside = shares?.every((share) => share >= 0 && share < 1);
    this.#readout.textContent = shares && inside && this.#picture ? describe(this.#picture, shares) : "";
  }
}

/**
 * The place and value of a pixel.
 * @param {Picture} picture
 * @param {number[]} shares
 */
function describe({ width, height, channels, values, origin, cell, relief, shape }, shares) {
  const [x, y] = [Math.floor(shares[0] * width), Math.floor(shares[1] * height)];
  const found = Array.from({ length: channels }, (_, channel) => values[(channel * height + y) * width + x]);
  const metres = [x, y].map((pixel, axis) => figure(origin[axis] + (pixel + 0.5) * cell));
  const value =
    channels === 1
      ? `${figure(found[0], 5)} (${figure(found[0] * relief)} m)`
      : found.map((level, channel) => `${"RGBA"[channel]} ${level.toFixed(3)}`).join("  ");
  return [value, shape === "picture" ? `pixel ${x}, ${y}` : `at ${metres.join(", ")} m`].join("  ").trim();
}
