// The 3-D view: a lit block of ground that the camera orbits.

import { clamp, sharpen } from "./dom.js";
import { steer } from "./gestures.js";
import { spread } from "./paint.js";
import { FRAGMENT, VERTEX } from "./shaders.js";
import { addTexture, useProgram } from "./webgl.js";

/** @import { Picture } from "./api.js" */

/** The mesh's squares on a side. Light is worked out from every pixel, whatever this is. */
const MOST_QUADS = 512;
const FOCAL_LENGTH = 3;
/** A field that is not a height, such as a distance in metres, is flattened to this share of the map's width. */
const TALLEST = 0.6;
/** Near ground looks larger, so the camera aims this far under its target, as a share of the distance. */
const AIM_BELOW = 0.04;
const HOME = { heading: 0.5, pitch: 0.58, distance: 2.2, x: 0, y: 0 };

export class TerrainView {
  #canvas;
  #gl;
  #uniform;
  #camera = { ...HOME };
  /** @type {Picture | null} */
  #ground = null;
  /** @type {HTMLCanvasElement | null} */
  #colors = null;
  #queued = false;

  /**
   * Gives nothing if the browser has no WebGL2.
   * @param {HTMLCanvasElement} canvas
   */
  static open(canvas) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    return gl && new TerrainView(canvas, gl);
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {WebGL2RenderingContext} gl
   */
  constructor(canvas, gl) {
    this.#canvas = canvas;
    this.#gl = gl;
    this.#uniform = prepare(gl);
    steer(canvas, this);
    new ResizeObserver(() => this.#redraw()).observe(canvas);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      const [ground, colors] = [this.#ground, this.#colors];
      this.#uniform = prepare(gl);
      this.#ground = this.#colors = null;
      if (ground && colors) this.show(ground, colors);
    });
  }

  /**
   * @param {Picture} ground
   * @param {HTMLCanvasElement} colors
   */
  show(ground, colors) {
    const gl = this.#gl;
    if (ground !== this.#ground) {
      gl.activeTexture(gl.TEXTURE0);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.R32F, ground.width, ground.height, 0, gl.RED, gl.FLOAT, ground.values);
      this.#redraw();
    }
    if (colors !== this.#colors) {
      gl.activeTexture(gl.TEXTURE1);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, colors);
      gl.generateMipmap(gl.TEXTURE_2D);
      this.#redraw();
    }
    this.#ground = ground;
    this.#colors = colors;
  }

  /** @type {(dx: number, dy: number, pans: boolean) => void} */
  drag(dx, dy, pans) {
    const camera = this.#camera;
    if (pans) {
      const rate = (2 * camera.distance) / FOCAL_LENGTH / this.#canvas.clientHeight;
      const [right, near] = [dx * rate, (dy * rate) / Math.max(Math.sin(camera.pitch), 0.3)];
      const [sin, cos] = [Math.sin(camera.heading), Math.cos(camera.heading)];
      camera.x = clamp(camera.x - right * cos + near * sin, -0.5, 0.5);
      camera.y = clamp(camera.y - right * sin - near * cos, -0.5, 0.5);
    } else {
      camera.heading += dx * 0.006;
      camera.pitch = clamp(camera.pitch + dy * 0.006, 0.03, Math.PI / 2);
    }
    this.#redraw();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#camera.distance = clamp(this.#camera.distance / factor, 0.08, 8);
    this.#redraw();
  }

  reset() {
    this.#camera = { ...HOME };
    this.#redraw();
  }

  #redraw() {
    if (this.#queued) return;
    this.#queued = true;
    requestAnimationFrame(() => {
      this.#queued = false;
      if (this.#ground && !this.#canvas.hidden) this.#draw(this.#ground);
    });
  }

  /** @param {Picture} ground */
  #draw(ground) {
    const gl = this.#gl;
    sharpen(this.#canvas);
    const { width, height } = this.#canvas;
    const { low, high, mean } = spread(ground);
    const side = Math.max(ground.width, ground.height);
    const rise = Math.min(ground.relief / (side * ground.cell), TALLEST / (high - low));
    const quads = [ground.width, ground.height].map((pixels) => Math.min(pixels, MOST_QUADS));

    const { heading, pitch, distance, x, y } = this.#camera;
    const [east, north, level, down] = [Math.sin(heading), Math.cos(heading), Math.cos(pitch), Math.sin(pitch)];
    const forward = [east * level, -north * level, -down];
    const eye = [x, y, -AIM_BELOW * distance].map((target, axis) => target - distance * forward[axis]);
    // The block is wider than it is tall, so a narrow view is fitted by its width.
    const fitted = FOCAL_LENGTH * Math.min(height * 1.55, width * 0.92);

    const at = this.#uniform;
    gl.uniform1i(at("colors"), 1);
    gl.uniform2f(at("span"), ground.width / side, ground.height / side);
    gl.uniform2f(at("lift"), mean, rise);
    gl.uniform1f(at("base"), (low - mean) * rise - 0.015);
    gl.uniform2iv(at("quads"), quads);
    gl.uniformMatrix3fv(at("turn"), false, [north, east, 0, east * down, -north * down, level, ...forward]);
    gl.uniform3fv(at("eye"), eye);
    gl.uniform3f(at("lens"), fitted / width, fitted / height, distance / 40);
    gl.viewport(0, 0, width, height);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 2 * (quads[0] + 3), quads[1] + 2);
  }
}

/**
 * Sets up the program and its two textures: heights, then colours.
 * @param {WebGL2RenderingContext} gl
 */
function prepare(gl) {
  addTexture(gl, 0, gl.TEXTURE_2D, false);
  addTexture(gl, 1, gl.TEXTURE_2D, true);
  return useProgram(gl, VERTEX, FRAGMENT);
}
