// Draws a clipmap from eye height, as square rings of triangles, each twice as coarse as the one inside it.
//
// There are no cracks, for two reasons. Height is one continuous function of place, whichever windows have arrived. And
// towards a ring's outer edge every second vertex slides onto its neighbour, so that two rings meet at the same vertices.

import { EDGE, FADE, MOST_LEVELS, REACH, WINDOW, bounds } from "./clipmap.js";
import { clamp } from "./dom.js";
import { spread } from "./paint.js";
import { addTexture, useProgram } from "./webgl.js";
import { without } from "./windows.js";

/** @import { Clipmap, Level } from "./clipmap.js" */
/** @typedef {{at: number[], z: number, axes: number[][], lens: number[]}} Eye `axes` are right, up and forward. */

/** Metres between the innermost ring's vertices. */
const SPACING = 0.125;
/** A ring has about one square from its middle to its edge for this many pixels on the canvas's shorter side. */
const PIXELS_PER_SQUARE = 5;
/** Where a ring's blocks start, in blocks from its middle. Each is drawn or left out as one. */
const BLOCKS = [-4, -3, -2, -1, 0, 1, 2, 3];
/** Triangles are clipped this many pixels outside the canvas, since some devices leave pinholes where they clip. */
const GUARD_BAND = 32;
/** Past this, vertices cannot be counted in 32 bits. */
const MOST_RINGS = 23;
export const HAZE = [0.76, 0.82, 0.88];

/** Places are in metres from the camera: x runs east, y south and z up. */
const COMMON = `#version 300 es
precision highp float;
precision highp int;
uniform int levels; // how many reach as far as this ring
// For the whole map and then each finer level: its window's corner, the width of a pixel, and whether it has arrived.
uniform vec4 places[${MOST_LEVELS + 1}];
uniform vec2 sizes[${MOST_LEVELS + 1}];
uniform vec4 bounds[${MOST_LEVELS + 1}];

float weight(int level, vec2 at) {
  vec2 inside = min(at - bounds[level].xy, bounds[level].zw - at) / places[level].z;
  float near = (${REACH}.0 - length(at) / places[level].z) / ${FADE}.0;
  return places[level].w * clamp(min(near, min(inside.x, inside.y) / ${EDGE}.0), 0.0, 1.0);
}

vec2 pixel(int level, vec2 at) {
  return clamp((at - places[level].xy) / places[level].z, vec2(0.5), sizes[level] - 0.5);
}
`;

/** Draws a strip of triangles for each instance. */
const VERTEX = `${COMMON}
uniform highp sampler2D wholeHeights;
uniform highp sampler2DArray heights;
uniform ivec2 corner; // the block's first vertex, in the ring's squares from its middle
uniform ivec3 ring;   // its middle and its square, in the innermost ring's squares
uniform float radius; // squares from its middle to its edge
uniform vec2 shift;   // the place that those are counted from
uniform vec4 map;     // its west, north, east and south ends
uniform vec2 lift;    // the metres in a value of 1, and the eye's height
uniform mat3 turn;    // from the world to right, up and forward
uniform vec3 lens;    // the scale across and up, and the nearest depth
out vec3 place;

float cell(int level, ivec2 at) {
  return level == 0 ? texelFetch(wholeHeights, at, 0).r : texelFetch(heights, ivec3(at, level - 1), 0).r;
}

// Not every device can filter a float texture.
float value(int level, vec2 at) {
  vec2 exact = pixel(level, at) - 0.5, f = fract(exact);
  ivec2 a = ivec2(exact), b = ivec2(ceil(exact));
  return mix(mix(cell(level, a), cell(level, ivec2(b.x, a.y)), f.x), mix(cell(level, ivec2(a.x, b.y)), cell(level, b), f.x), f.y);
}

float ground(vec2 at) {
  float sum = 0.0, left = 1.0;
  for (int level = levels; level >= 0 && left > 0.0; level--) {
    float share = level == 0 ? left : left * weight(level, at);
    if (share > 0.0) sum += share * value(level, at);
    left -= share;
  }
  return sum * lift.x - lift.y;
}

void main() {
  ivec2 index = corner + ivec2(gl_VertexID / 2, gl_InstanceID + gl_VertexID % 2);
  vec2 own = vec2(ring.xy + index * ring.z) * ${SPACING} + shift;
  vec2 even = vec2(ring.xy + (index & ~1) * ring.z) * ${SPACING} + shift;
  float far = max(abs(own.x), abs(own.y)) / (float(ring.z) * ${SPACING});
  float slide = 1.0 + 4.0 * (far + 3.0 - radius) / radius;
  vec2 at = clamp(slide >= 1.0 ? even : mix(own, even, max(slide, 0.0)), map.xy, map.zw);
  place = vec3(at, ground(at));
  vec3 seen = place * turn;
  gl_Position = vec4(seen.xy * lens.xy, seen.z - 2.0 * lens.z, seen.z);
}`;

const FRAGMENT = `${COMMON}
uniform sampler2D wholeColors;
uniform mediump sampler2DArray colors;
uniform float visibility;
in vec3 place;
out vec4 color;

void main() {
  vec2 at = place.xy, dx = dFdx(at), dy = dFdy(at);
  vec3 sum = vec3(0.0);
  float left = 1.0;
  for (int level = levels; level > 0 && left > 0.0; level--) {
    float share = left * weight(level, at), side = places[level].z * ${WINDOW}.0;
    if (share > 0.0) sum += share * textureGrad(colors, vec3(pixel(level, at) / ${WINDOW}.0, level - 1), dx / side, dy / side).rgb;
    left -= share;
  }
  vec2 side = places[0].z * sizes[0];
  if (left > 0.0) sum += left * textureGrad(wholeColors, pixel(0, at) / sizes[0], dx / side, dy / side).rgb;
  color = vec4(mix(vec3(${HAZE.join(", ")}), sum, exp(-length(place) / visibility)), 1.0);
}`;

const SAMPLERS = ["wholeHeights", "wholeColors", "heights", "colors"];

export class Rings {
  #gl;
  #uniform;
  /** @type {(Level | null)[]} What the textures hold: the whole map, and then each layer. */
  #held = [];

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.#gl = gl;
    this.#uniform = useProgram(gl, VERTEX, FRAGMENT);
    SAMPLERS.forEach((name, unit) => {
      addTexture(gl, unit, unit < 2 ? gl.TEXTURE_2D : gl.TEXTURE_2D_ARRAY, unit % 2 === 1);
      gl.uniform1i(this.#uniform(name), unit);
    });
  }

  /** @param {(Level | null)[]} levels */
  #upload(levels) {
    const gl = this.#gl;
    const isResized = levels.length !== this.#held.length;
    const fresh = levels.map((level, index) => (isResized || level !== this.#held[index] ? level : null));
    this.#held = levels;
    for (const isColor of [false, true]) {
      const [stored, format, type] = isColor ? [gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE] : [gl.R32F, gl.RED, gl.FLOAT];
      const data = (/** @type {Level} */ level) => (isColor ? level.lit : level.ground.values);
      const [whole, ...layers] = fresh;
      gl.activeTexture(gl.TEXTURE0 + Number(isColor));
      if (whole)
        gl.texImage2D(gl.TEXTURE_2D, 0, stored, whole.ground.width, whole.ground.height, 0, format, type, data(whole));
      if (whole && isColor) gl.generateMipmap(gl.TEXTURE_2D);

      const array = gl.TEXTURE_2D_ARRAY;
      gl.activeTexture(gl.TEXTURE2 + Number(isColor));
      if (isResized) gl.texImage3D(array, 0, stored, WINDOW, WINDOW, Math.max(layers.length, 1), 0, format, type, null);
      layers.forEach((level, layer) => {
        if (level)
          gl.texSubImage3D(
            array,
            0,
            0,
            0,
            layer,
            level.ground.width,
            level.ground.height,
            1,
            format,
            type,
            data(level),
          );
      });
      if (isColor && (isResized || layers.some(Boolean))) gl.generateMipmap(array);
    }
  }

  /**
   * @param {Clipmap} clipmap
   * @param {Eye} eye
   */
  draw({ whole, levels }, eye) {
    if (!whole) return;
    const [gl, uniform, all] = [this.#gl, this.#uniform, [whole, ...levels]];
    this.#upload(all);
    const { width, height, cell, relief } = whole.ground;
    const relative = (/** @type {number[]} */ ends) => ends.map((metres, index) => metres - eye.at[index % 2]);
    const crops = all.map((level) => (level ?? whole).ground);
    const places = crops.map(({ rect, cell }, index) => [
      ...relative([rect.x * cell, rect.y * cell]),
      cell,
      all[index] ? 1 : 0,
    ]);
    const map = relative([0, 0, width * cell, height * cell]);
    const anchor = eye.at.map((metres) => Math.round(metres / SPACING));
    const shift = relative(anchor.map((squares) => squares * SPACING));
    gl.uniform4fv(uniform("places"), places.flat());
    gl.uniform2fv(
      uniform("sizes"),
      crops.flatMap((crop) => [crop.width, crop.height]),
    );
    gl.uniform4fv(
      uniform("bounds"),
      crops.flatMap((crop) => relative(bounds(crop))),
    );
    gl.uniform2fv(uniform("shift"), shift);
    gl.uniform4fv(uniform("map"), map);
    gl.uniform2f(uniform("lift"), relief, eye.z);
    gl.uniformMatrix3fv(uniform("turn"), false, eye.axes.flat());
    gl.uniform1f(uniform("visibility"), Math.max(2.5 * Math.max(width, height) * cell, 6000));
    const sides = [gl.canvas.width, gl.canvas.height];
    const lens = sides.map((side, axis) => (eye.lens[axis] * side) / (side + 2 * GUARD_BAND));
    const radius = clamp(32 * Math.ceil(Math.min(...sides) / PIXELS_PER_SQUARE / 32), 64, 160);
    const side = (2 * radius) / BLOCKS.length;
    const blocks = BLOCKS.flatMap((y) => BLOCKS.map((x) => ({ x: x * side, y: y * side, width: side, height: side })));
    gl.uniform1f(uniform("radius"), radius);
    gl.viewport(-GUARD_BAND, -GUARD_BAND, sides[0] + 2 * GUARD_BAND, sides[1] + 2 * GUARD_BAND);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);

    // Finer levels may reach a little past the whole picture's range.
    const { low, high } = spread(whole.ground);
    const heights = [low - 0.1 * (high - low), high + 0.1 * (high - low)].map((value) => value * relief - eye.z);
    const farthest = Math.max(...map.map(Math.abs)) / SPACING / (radius - 2);
    const middle = (/** @type {number} */ square) =>
      eye.at.map((metres) => 2 * Math.round(metres / SPACING / square / 2));
    const rings = Math.min(1 + Math.ceil(Math.log2(Math.max(farthest, 1))), MOST_RINGS);
    // A ring hides only those outside it, so each has a slice of the depth range, and a near plane to suit it.
    for (let ring = 0; ring < rings; ring++) {
      const square = 2 ** ring;
      const [own, inner] = [middle(square), middle(square / 2)];
      const [x, y] = own.map((squares, axis) => inner[axis] / 2 - squares - radius / 2);
      const hole = { x, y, width: ring > 0 ? radius : 0, height: radius };
      const offset = own.map((squares, axis) => squares * square - anchor[axis]);
      const nearest = ring > 0 ? square * SPACING * (radius / 2 - 2) : 0;
      gl.depthRange(ring / rings, (ring + 1) / rings);
      gl.uniform1i(
        uniform("levels"),
        Math.max(
          0,
          all.findLastIndex((level) => level && level.ground.cell * REACH > nearest),
        ),
      );
      gl.uniform3iv(uniform("ring"), [...offset, square]);
      gl.uniform3fv(uniform("lens"), [...lens, ring > 0 ? nearest / 8 : 0.02]);
      for (const block of blocks.flatMap((block) => without(block, hole))) {
        // A vertex may slide back by one square.
        const ends = [block.x - 1, block.y - 1, block.x + block.width, block.y + block.height];
        const box = ends.map((index, end) => (offset[end % 2] + index * square) * SPACING + shift[end % 2]);
        if (box[0] > map[2] || box[1] > map[3] || box[2] < map[0] || box[3] < map[1]) continue;
        if (isBeside(box, heights, eye)) continue;
        gl.uniform2i(uniform("corner"), block.x, block.y);
        gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 2 * (block.width + 1), block.height);
      }
    }
  }
}

/**
 * Whether a box lies wholly to the left or the right of what the eye sees.
 * @param {number[]} box Its west, north, east and south ends.
 * @param {number[]} heights Its bottom and top.
 * @param {Eye} eye
 */
function isBeside([west, north, east, south], heights, { axes: [right, , forward], lens }) {
  const ranges = [[west, east], [north, south], heights];
  return [-1, 1].some((side) => {
    const inward = forward.map((ahead, axis) => ahead + side * lens[0] * right[axis]);
    return ranges.reduce((sum, [low, high], axis) => sum + Math.max(low * inward[axis], high * inward[axis]), 0) < 0;
  });
}
