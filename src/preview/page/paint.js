// From values to pixels on a canvas.

import { clamp, make, pen } from "./dom.js";

/** @import { Picture } from "./api.js" */
/** @typedef {"grey" | "relief" | "color"} Style */
/** @typedef {{low: number, high: number, mean: number}} Spread */

/** Lowland green to snow, evenly spaced. */
const TINTS = [0x3c6b57, 0x5b8a58, 0x8da465, 0xc2ba7f, 0xbd9c6e, 0x9c7d66, 0xa89f99, 0xf5f5f2];
const LEVELS = 1024;
const BINS = 128;
/** Towards the sun, which stands 40 degrees up in the north-west: east, south, up. */
const SUN = [-0.542, -0.542, 0.643];

/** @type {(level: (share: number, channel: number) => number) => Float32Array} */
const ramp = (level) =>
  Float32Array.from({ length: 3 * LEVELS }, (_, i) => level(Math.floor(i / 3) / (LEVELS - 1), i % 3));

const RAMPS = {
  grey: ramp((share) => 255 * share),
  relief: ramp((share) => 160 + 40 * share),
  color: ramp((share, channel) => {
    const at = share * (TINTS.length - 1);
    const below = Math.min(Math.floor(at), TINTS.length - 2);
    const [from, to] = [below, below + 1].map((stop) => (TINTS[stop] >> (16 - 8 * channel)) & 255);
    return from + (to - from) * (at - below);
  }),
};

/** @type {WeakMap<Picture, Spread>} */
const spreads = new WeakMap();

/** @param {Picture} picture */
export function spread(picture) {
  const known = spreads.get(picture);
  if (known) return known;
  const { values } = picture;
  const count = picture.width * picture.height * Math.min(picture.channels, 3);
  let low = Infinity;
  let high = -Infinity;
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const value = values[i];
    if (value < low) low = value;
    if (value > high) high = value;
    sum += value;
  }
  const found = { low, high, mean: sum / count };
  spreads.set(picture, found);
  return found;
}

/**
 * The values at the ends of the scale: 0 and 1, unless it is stretched or the values lie far outside.
 * @param {Picture} picture
 * @param {boolean} stretch
 */
export function scale(picture, stretch) {
  if (picture.channels !== 1) return [0, 1];
  const { low, high } = spread(picture);
  return high > low && (stretch || low < -0.25 || high > 1.25) ? [low, high] : [0, 1];
}

/**
 * @param {Picture} picture
 * @param {Uint8ClampedArray} out
 * @param {Float32Array} colors
 * @param {number[]} ends
 * @param {number} shading How much of the light comes from the sun.
 */
function paintField({ values, width, height, cell, relief }, out, colors, [low, high], shading) {
  const steps = (LEVELS - 1) / (high - low);
  const rise = relief / (2 * cell);
  const [sunEast, sunSouth, sunUp] = SUN;
  for (let y = 0; y < height; y++) {
    const above = y > 0 ? width : 0;
    const below = y < height - 1 ? width : 0;
    for (let x = 0, i = y * width; x < width; x++, i++) {
      let light = 1;
      if (shading > 0) {
        const east = (values[x < width - 1 ? i + 1 : i] - values[x > 0 ? i - 1 : i]) * rise;
        const south = (values[i + below] - values[i - above]) * rise;
        const facing = (sunUp - east * sunEast - south * sunSouth) / Math.sqrt(1 + east * east + south * south);
        light += shading * (Math.max(facing, -0.15) / sunUp - 1);
      }
      const color = 3 * (clamp((values[i] - low) * steps + 0.5, 0, LEVELS - 1) | 0);
      out[4 * i] = colors[color] * light;
      out[4 * i + 1] = colors[color + 1] * light;
      out[4 * i + 2] = colors[color + 2] * light;
      out[4 * i + 3] = 255;
    }
  }
}

/**
 * The fourth channel is as often data as it is opacity, so it is read out but not drawn.
 * @param {Picture} picture
 * @param {Uint8ClampedArray} out
 */
function paintColor({ values, width, height }, out) {
  for (let i = 0, plane = width * height; i < plane; i++) {
    out[4 * i] = 255 * values[i];
    out[4 * i + 1] = 255 * values[plane + i];
    out[4 * i + 2] = 255 * values[2 * plane + i];
    out[4 * i + 3] = 255;
  }
}

/**
 * @param {Picture} picture
 * @param {Style} style For a field.
 * @param {number[]} ends The values at the ends of a field's scale.
 * @param {boolean} shaded
 */
export function colored(picture, style, ends, shaded) {
  const image = new ImageData(picture.width, picture.height);
  const shading = shaded ? { grey: 0, relief: 0.68, color: 0.5 }[style] : 0;
  if (picture.channels === 1) paintField(picture, image.data, RAMPS[style], ends, shading);
  else paintColor(picture, image.data);
  return image;
}

/**
 * Lines and points get only their backdrop.
 * @param {Picture} picture
 * @param {Style} style For a field.
 * @param {number[]} ends
 */
export function paint(picture, style, ends, canvas = make("canvas"), shaded = true) {
  Object.assign(canvas, { width: picture.width, height: picture.height });
  const context = pen(canvas);
  if (picture.channels === 0) {
    context.fillStyle = "#191c1f";
    context.fillRect(0, 0, picture.width, picture.height);
    return canvas;
  }
  context.putImageData(colored(picture, style, ends, shaded), 0, 0);
  return canvas;
}

/**
 * Draws how many pixels have each value, for each channel.
 * @param {Picture} picture
 * @param {number[]} ends
 * @param {HTMLCanvasElement} canvas
 */
export function histogram({ values, width, height, channels }, [low, high], canvas) {
  const plane = width * height;
  const counts = Array.from({ length: Math.min(channels, 3) }, (_, channel) => {
    const bins = new Float64Array(BINS);
    const steps = BINS / (high - low);
    for (let i = channel * plane, end = i + plane; i < end; i++)
      bins[clamp((values[i] - low) * steps, 0, BINS - 1) | 0]++;
    return bins;
  });
  // One full bin, such as a level sea, must not flatten the rest.
  const sorted = counts.flatMap((bins) => [...bins]).sort((a, b) => b - a);
  const top = Math.min(sorted[0], 1.5 * sorted[2 * counts.length] || Infinity);
  const context = pen(canvas);
  const bar = canvas.width / BINS;
  context.clearRect(0, 0, canvas.width, canvas.height);
  context.globalCompositeOperation = "lighter";
  counts.forEach((bins, channel) => {
    context.fillStyle = channels === 1 ? "#6f7983" : ["#6b2b28", "#2a5a33", "#28386e"][channel];
    bins.forEach((count, bin) =>
      context.fillRect(bin * bar, canvas.height, bar, -Math.ceil((count / top) * canvas.height)),
    );
  });
}
