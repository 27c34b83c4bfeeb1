// The 2-D view. It needs no WebGL.

import { Detail } from "./detail.js";
import { clamp, figure, find, make, pen, sharpen } from "./dom.js";
import { fromMiddle, steer } from "./gestures.js";
import { drawMarks } from "./marks.js";
import { paint, scale } from "./paint.js";
import { rowsOf } from "./windows.js";

/** @import { Picture } from "./api.js" */
/** @import { Style } from "./paint.js" */
/** @import { Projection } from "./waypoints.js" */
/** @import { Crop, Source } from "./windows.js" */

/** CSS pixels on either side of a picture that fits. */
const MARGIN = 12;
/** Any map zooms this far, and a large one on until a pixel is this many CSS pixels wide. */
const MOST_ZOOM = 256;
const WIDEST_PIXEL = 48;

export class FlatView {
  #canvas;
  #readout;
  #moved;
  #detail;
  #image = make("canvas");
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Picture | null} Lines or points, drawn anew at each zoom so that they stay sharp. */
  #marks = null;
  /** @type {Source | null} */
  #source = null;
  /** @type {{style: Style, stretch: boolean}} */
  #look = { style: "relief", stretch: false };
  #cropImage = make("canvas");
  /** @type {Crop | null} What that holds. */
  #paintedCrop = null;
  /** The point in the middle, as shares of the picture, so that it holds at any size. */
  #centre = [0.5, 0.5];
  #zoom = 1;
  /** @type {[number, number] | null} */
  #cursor = null;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {HTMLElement} readout
   * @param {(projection: Projection | null) => void} moved
   * @param {() => void} changed Told when fetching starts and ends.
   */
  constructor(canvas, readout, moved, changed) {
    this.#canvas = canvas;
    this.#moved = moved;
    this.#detail = new Detail(() => this.#draw(), changed);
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

  get jobs() {
    return this.#detail.jobs;
  }

  /**
   * @param {Picture} picture
   * @param {Source | null} source Where finer windows of it come from.
   * @param {Style} style
   * @param {boolean} stretch
   * @param {Picture | null} marks
   */
  show(picture, source, style, stretch, marks) {
    const isPainted = picture === this.#picture && style === this.#look.style && stretch === this.#look.stretch;
    const isDrawn = isPainted && marks === this.#marks && source?.key === this.#source?.key;
    this.#source = source;
    if (isDrawn) return this.#follow();
    this.#marks = marks;
    this.#picture = picture;
    this.#look = { style, stretch };
    if (!isPainted) {
      paint(picture, style, scale(picture, stretch), this.#image);
      this.#paintedCrop = null;
    }
    this.#draw();
  }

  /** Another view has taken its place. */
  rest() {
    this.#source = null;
    this.#follow();
  }

  /** The place under the pointer, or else in the middle of the view, as shares of the map. */
  spot() {
    return this.#picture?.shape === "picture" ? [0.5, 0.5] : (this.#pointedAt(this.#cursor) ?? this.#centre);
  }

  /** Gives each pixel of the output one of the screen's. */
  actualSize() {
    if (this.#picture) this.zoom(this.#picture.size[0] / devicePixelRatio / this.#size()[0], 0, 0);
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
    const actual = ((this.#picture?.size[0] ?? 1) * before) / this.#size()[0];
    this.#zoom = clamp(
      before * factor,
      Math.min(0.25, actual / devicePixelRatio),
      Math.max(MOST_ZOOM, WIDEST_PIXEL * actual),
    );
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

  /** Tells what is in sight to those who follow it. */
  #follow() {
    const picture = this.#picture;
    if (!picture) return;
    const { clientWidth, clientHeight, hidden } = this.#canvas;
    const size = this.#size();
    const corner = [clientWidth, clientHeight].map((side, axis) => side / 2 - this.#centre[axis] * size[axis]);
    const [left, top] = corner.map((pixel) => -pixel / size[0]);
    const [right, bottom] = [left + clientWidth / size[0], top + clientHeight / size[0]];
    const source = picture.channels > 0 ? this.#source : null;
    this.#detail.follow(picture, source, { left, top, right, bottom, pixels: size[0] * devicePixelRatio });
    const isMap = !hidden && picture.shape !== "picture";
    this.#moved(isMap ? { corner, origin: picture.origin, scale: size[0] / (picture.width * picture.cell) } : null);
    if (hidden) return;
    const columns = this.#detail.crop?.columns;
    const shown = columns ? [columns, rowsOf(picture.size, columns)] : [picture.width, picture.height];
    const isDraft = picture.draft || this.#marks?.draft;
    const whole = !isDraft && shown[0] < picture.size[0] ? ` of ${picture.size.join(" × ")}` : "";
    const quality = `${isDraft ? "draft · " : ""}${shown.join(" × ")}${whole}`;
    if (find("quality").textContent !== quality) find("quality").textContent = quality;
  }

  /**
   * Draws the part of an image that is in sight. Far in, all of it would be too large for a canvas to place exactly.
   * @param {HTMLCanvasElement} image
   * @param {number[]} corner In the canvas's pixels.
   * @param {number} pixel The width of one of the image's.
   */
  #lay(image, corner, pixel) {
    const context = pen(this.#canvas);
    const [[x, width], [y, height]] = /** @type {const} */ (["width", "height"]).map((side, axis) => {
      const first = clamp(Math.floor(-corner[axis] / pixel) - 1, 0, image[side]);
      return [first, clamp(Math.ceil((this.#canvas[side] - corner[axis]) / pixel) + 1, 0, image[side]) - first];
    });
    // Far enough in, each pixel is shown as the square that it is, and at its own size as it is.
    const isActual = Math.abs(pixel - 1) < 1e-6;
    context.imageSmoothingEnabled = Boolean(this.#picture?.draft) || (pixel < 4 * devicePixelRatio && !isActual);
    context.imageSmoothingQuality = pixel < 1 ? "medium" : "low";
    const [left, top] = [corner[0] + x * pixel, corner[1] + y * pixel].map((at) => (isActual ? Math.round(at) : at));
    context.drawImage(image, x, y, width, height, left, top, width * pixel, height * pixel);
  }

  #draw() {
    if (!this.#picture || this.#canvas.hidden) return;
    sharpen(this.#canvas);
    this.#follow();
    const context = pen(this.#canvas);
    const [width, height] = this.#size().map((side) => side * devicePixelRatio);
    const [left, top] = [
      this.#canvas.width / 2 - this.#centre[0] * width,
      this.#canvas.height / 2 - this.#centre[1] * height,
    ];
    context.clearRect(0, 0, this.#canvas.width, this.#canvas.height);
    this.#lay(this.#image, [left, top], width / this.#image.width);
    const { crop } = this.#detail;
    if (crop) {
      const { style, stretch } = this.#look;
      if (crop !== this.#paintedCrop) paint(crop, style, scale(this.#picture, stretch), this.#cropImage);
      this.#paintedCrop = crop;
      const pixel = width / crop.columns;
      this.#lay(this.#cropImage, [left + crop.rect.x * pixel, top + crop.rect.y * pixel], pixel);
    }
    if (this.#marks) drawMarks(this.#marks, context, { left, top, width, height, hairline: 1.5 * devicePixelRatio });
    if (this.#readsMiddle()) {
      const side = 8 * devicePixelRatio;
      Object.assign(context, { strokeStyle: "#d9a95b", lineWidth: devicePixelRatio });
      context.strokeRect((this.#canvas.width - side) / 2, (this.#canvas.height - side) / 2, side, side);
    }
    this.#read();
  }

  /**
   * The shares of the picture at a place in the view, if it is there.
   * @param {number[] | null} cursor
   */
  #pointedAt(cursor) {
    const size = this.#size();
    const shares = cursor?.map((offset, axis) => this.#centre[axis] + offset / size[axis]);
    return shares?.every((share) => share >= 0 && share < 1) ? shares : undefined;
  }

  #read() {
    if (this.#canvas.hidden) return;
    const shares = this.#pointedAt(this.#readsMiddle() ? [0, 0] : this.#cursor);
    const [whole, crop] = [this.#picture, this.#detail.crop];
    if (!shares || !whole) return void (this.#readout.textContent = "");
    const metres = [shares[0] * whole.width * whole.cell, shares[1] * whole.height * whole.cell];
    this.#readout.textContent = (crop && describe(crop, metres, crop.rect)) || describe(whole, metres, { x: 0, y: 0 });
  }
}

/**
 * The place and value of a pixel, or nothing if the picture lacks it.
 * @param {Picture} picture
 * @param {number[]} metres From the map's corner.
 * @param {{x: number, y: number}} first The picture's first pixel.
 */
function describe({ width, height, channels, values, origin, cell, relief, shape }, metres, first) {
  const pixel = metres.map((offset) => Math.floor(offset / cell));
  const [x, y] = [pixel[0] - first.x, pixel[1] - first.y];
  if (x < 0 || y < 0 || x >= width || y >= height) return "";
  const found = Array.from({ length: channels }, (_, channel) => values[(channel * height + y) * width + x]);
  // Enough digits to tell one pixel from the next.
  const digits = Math.max(0, Math.ceil(-Math.log10(cell)));
  const place = pixel.map((index, axis) => (origin[axis] + (index + 0.5) * cell).toFixed(digits));
  const value =
    channels === 1
      ? `${figure(found[0], 5)} (${figure(found[0] * relief)} m)`
      : found.map((level, channel) => `${"RGBA"[channel]} ${level.toFixed(3)}`).join("  ");
  return [value, shape === "picture" ? `pixel ${pixel.join(", ")}` : `at ${place.join(", ")} m`].join("  ").trim();
}
