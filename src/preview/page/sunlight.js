// Lights ground for the walking view. The sun stands still, so each pixel is lit once, when it arrives.

import { clamp } from "./dom.js";

/** @import { Picture } from "./api.js" */
/**
 * For each pixel, the height in metres below which the sun is hidden, and how far away the ground that hides it is.
 * @typedef {{tops: Float32Array, distances: Float32Array}} Shadows
 */

/** The sun is due west, so that shadows run along rows. */
const SUN = { west: 0.83, up: 0.56 };
const DIRECT = [1.45, 1.33, 1.1];
const SKY = [0.4, 0.46, 0.58];
/** How much a shadow's edge widens for each metre from what casts it. */
const PENUMBRA = 0.03;
const STEPS = 4096;

const LINEAR = Float32Array.from({ length: 256 }, (_, level) => (level / 255) ** 2.2 * STEPS);
/** Sunlit snow rolls off and does not clip. */
const TONES = Uint8Array.from({ length: 2 * STEPS }, (_, step) => {
  const light = step / STEPS;
  return Math.round(255 * (light / Math.cbrt(1 + light ** 3)) ** (1 / 2.2));
});

/**
 * @param {Picture} ground
 * @param {ImageData} colors Over the same ground, at any size.
 * @param {(row: number) => number[]} entering The top and distance of the shadow that enters a row from the west.
 */
export function light({ values, width, height, cell, relief }, colors, entering) {
  const lit = new Uint8Array(4 * width * height);
  /** @type {Shadows} */
  const shadows = { tops: new Float32Array(width * height), distances: new Float32Array(width * height) };
  const { data } = colors;
  const rise = relief / (2 * cell);
  const drop = (cell * SUN.up) / SUN.west;
  const across = colors.width / width;
  for (let y = 0; y < height; y++) {
    const above = y > 0 ? width : 0;
    const below = y < height - 1 ? width : 0;
    const colorRow = Math.floor((y * colors.height) / height) * colors.width;
    let [top, distance] = entering(y);
    for (let x = 0, i = y * width; x < width; x++, i++) {
      const z = values[i] * relief;
      top -= drop;
      distance += cell;
      const unshaded = clamp(1 - (top - z) / (cell + PENUMBRA * distance), 0, 1);
      if (z >= top) {
        top = z;
        distance = 0;
      }
      shadows.tops[i] = top;
      shadows.distances[i] = distance;

      const east = (values[x < width - 1 ? i + 1 : i] - values[x > 0 ? i - 1 : i]) * rise;
      const south = (values[i + below] - values[i - above]) * rise;
      const up = 1 / Math.sqrt(1 + east * east + south * south);
      const sun = Math.max((SUN.up + east * SUN.west) * up, 0) * unshaded;
      // The sky is brighter in the south, which gives shape to ground in shadow.
      const sky = 0.35 + up * (0.65 - 0.3 * south);
      const color = 4 * (colorRow + ((x * across) | 0));
      for (let channel = 0; channel < 3; channel++)
        lit[4 * i + channel] =
          TONES[(LINEAR[data[color + channel]] * (DIRECT[channel] * sun + SKY[channel] * sky)) | 0];
      lit[4 * i + 3] = 255;
    }
  }
  return { lit, shadows };
}
