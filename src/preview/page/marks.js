// Lines and points, drawn over whatever a canvas holds.

import { clamp, make, pen } from "./dom.js";

/** @import { Picture } from "./api.js" */
/**
 * Where the map lies on the canvas, and the width of the thinnest line, all in the canvas's pixels.
 * @typedef {{left: number, top: number, width: number, height: number, hairline: number}} Placement
 */

const INK = [255, 96, 48];
const CASING = "rgb(30 12 6 / 70%)";
/** With more in sight than this, the canvas's own drawing is too slow, and they are plotted pixel by pixel. */
const MOST_OUTLINED = 5000;
/** The widest that a point is drawn at a scale of 1, in hairlines. */
const WIDEST_DOT = 5;
const plot = make("canvas");

/**
 * @param {Picture} marks
 * @param {CanvasRenderingContext2D} context
 * @param {Placement} placement
 */
export function drawMarks(marks, context, placement) {
  context.save();
  context.resetTransform();
  const few = fewInSight(marks, context.canvas, placement);
  if (few) outline(marks, few, context, placement);
  else context.drawImage(plotted(marks, context.canvas, placement), 0, 0);
  context.restore();
}

/**
 * The numbers in each mark, and which of them starts its far end.
 * @param {Picture} marks
 */
const layout = ({ shape }) => (shape === "points" ? { stride: 3, far: 0 } : { stride: 5, far: 2 });

/**
 * Where each mark that may touch the canvas starts among the values, unless there are too many.
 * @param {Picture} marks
 * @param {HTMLCanvasElement} canvas
 * @param {Placement} placement
 */
function fewInSight(marks, canvas, { left, top, width, hairline }) {
  const { values } = marks;
  const { stride, far } = layout(marks);
  const zoom = width / marks.width;
  const [west, east] = [-left / zoom, (canvas.width - left) / zoom];
  const [north, south] = [-top / zoom, (canvas.height - top) / zoom];
  const found = [];
  for (let i = 0; i < values.length; i += stride) {
    const reach = far ? values[i + 4] : (2 * WIDEST_DOT * hairline) / zoom;
    if (Math.max(values[i], values[i + far]) + reach < west) continue;
    if (Math.min(values[i], values[i + far]) - reach > east) continue;
    if (Math.max(values[i + 1], values[i + far + 1]) + reach < north) continue;
    if (Math.min(values[i + 1], values[i + far + 1]) - reach > south) continue;
    if (found.push(i) > MOST_OUTLINED) return null;
  }
  return found;
}

/**
 * Draws each mark at its own width, with a dark edge that shows on any ground.
 * @param {Picture} marks
 * @param {number[]} starts
 * @param {CanvasRenderingContext2D} context
 * @param {Placement} placement
 */
function outline(marks, starts, context, { left, top, width, hairline }) {
  const { values } = marks;
  const { far } = layout(marks);
  const zoom = width / marks.width;
  // Points are as large as they can be without running together.
  const dot = clamp((0.25 * width) / Math.sqrt(marks.count), hairline, WIDEST_DOT * hairline);
  /** @type {Map<number, Path2D>} */
  const byWidth = new Map();
  for (const i of starts) {
    const own = far ? zoom * values[i + 4] : dot * clamp(values[i + 2], 0.5, 2);
    const rounded = Math.round(2 * clamp(own, hairline, 1e5)) / 2;
    const path = byWidth.get(rounded) ?? new Path2D();
    byWidth.set(rounded, path);
    path.moveTo(left + zoom * values[i], top + zoom * values[i + 1]);
    // Some browsers draw nothing for a stroke of no length.
    path.lineTo(left + zoom * values[i + far] + 0.01, top + zoom * values[i + far + 1]);
  }
  context.lineCap = "round";
  for (const isCasing of [true, false]) {
    context.strokeStyle = isCasing ? CASING : `rgb(${INK.join(" ")})`;
    for (const [rounded, path] of byWidth) {
      context.lineWidth = rounded + (isCasing ? hairline : 0);
      context.stroke(path);
    }
  }
}

/**
 * How many points, or how much line, each pixel holds.
 * @param {Picture} marks
 * @param {HTMLCanvasElement} canvas
 * @param {Placement} placement
 */
function density(marks, { width, height }, placement) {
  const { values } = marks;
  const { left, top } = placement;
  const { stride, far } = layout(marks);
  const zoom = placement.width / marks.width;
  const sums = new Float32Array(width * height);
  for (let i = 0; i < values.length; i += stride) {
    const x = left + zoom * values[i];
    const y = top + zoom * values[i + 1];
    const dx = zoom * (values[i + far] - values[i]);
    const dy = zoom * (values[i + far + 1] - values[i + 1]);
    // Samples are a pixel apart along the longer axis, over the part of it that is on the canvas.
    const level = Math.abs(dx) >= Math.abs(dy);
    const run = Math.abs(level ? dx : dy);
    const size = level ? width : height;
    const from = level ? (dx < 0 ? size - x : x) : dy < 0 ? size - y : y;
    const end = far ? Math.min(run, size - from) : 1;
    for (let along = far ? Math.max(0, -from) : 0; along < end; along++) {
      const share = run > 0 ? along / run : 0;
      const column = x + dx * share;
      const row = y + dy * share;
      if (column < 0 || row < 0 || column >= width || row >= height) continue;
      sums[(row | 0) * width + (column | 0)] += Math.min(end - along, 1);
    }
  }
  return sums;
}

/**
 * A layer of marks one hairline wide. Where they crowd they are fainter, so that the ground and their density show.
 * @param {Picture} marks
 * @param {HTMLCanvasElement} canvas
 * @param {Placement} placement
 */
function plotted(marks, canvas, placement) {
  const sums = density(marks, canvas, placement);
  let total = 0;
  let touched = 0;
  for (let i = 0; i < sums.length; i++) {
    total += sums[i];
    if (sums[i] > 0) touched++;
  }
  const { width, height } = canvas;
  const area = Math.min(placement.width, width) * Math.min(placement.height, height);
  const crowding = Math.min((2 * touched) / area, 1);
  const gain = (255 * (1 - 0.6 * crowding) * touched) / total;
  // Sparse marks are given more than one pixel each.
  const spread = Math.floor(
    clamp(Math.sqrt(area / touched / 4), 1, placement.hairline * (layout(marks).far ? 1 : 1.5)),
  );
  const image = new ImageData(width, height);
  const { data } = image;
  for (let i = 0; i < sums.length; i++) {
    if (sums[i] === 0) continue;
    for (let down = 0; down < spread; down++) {
      for (let across = Math.min(spread, width - (i % width)) - 1; across >= 0; across--) {
        const at = 4 * (i + down * width + across);
        data[at] = INK[0];
        data[at + 1] = INK[1];
        data[at + 2] = INK[2];
        data[at + 3] += Math.min(gain * sums[i], 255 - 70 * crowding);
      }
    }
  }
  pen(Object.assign(plot, { width, height })).putImageData(image, 0, 0);
  return plot;
}
