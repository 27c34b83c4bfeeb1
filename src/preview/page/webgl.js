// What the two 3-D views ask of WebGL.

/**
 * Compiles a program and makes it the one that draws. Gives a way to find its uniforms.
 * @param {WebGL2RenderingContext} gl
 * @param {string} vertex
 * @param {string} fragment
 */
export function useProgram(gl, vertex, fragment) {
  const program = gl.createProgram();
  for (const [stage, source] of /** @type {const} */ ([
    [gl.VERTEX_SHADER, vertex],
    [gl.FRAGMENT_SHADER, fragment],
  ])) {
    const shader = gl.createShader(stage);
    if (!shader) continue;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) console.error(gl.getProgramInfoLog(program));
  gl.useProgram(program);
  gl.enable(gl.DEPTH_TEST);
  /** @type {Record<string, WebGLUniformLocation | null>} */
  const uniforms = {};
  return (/** @type {string} */ name) => (uniforms[name] ??= gl.getUniformLocation(program, name));
}

/**
 * Gives a unit a texture: colours, which are filtered, or heights, which are read pixel by pixel.
 * @param {WebGL2RenderingContext} gl
 * @param {number} unit
 * @param {number} target
 * @param {boolean} isColor
 */
export function addTexture(gl, unit, target, isColor) {
  gl.activeTexture(gl.TEXTURE0 + unit);
  gl.bindTexture(target, gl.createTexture());
  gl.texParameteri(target, gl.TEXTURE_MIN_FILTER, isColor ? gl.LINEAR_MIPMAP_LINEAR : gl.NEAREST);
  gl.texParameteri(target, gl.TEXTURE_MAG_FILTER, isColor ? gl.LINEAR : gl.NEAREST);
  gl.texParameteri(target, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.texParameteri(target, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  const anisotropy = isColor && gl.getExtension("EXT_texture_filter_anisotropic");
  if (anisotropy) gl.texParameterf(target, anisotropy.TEXTURE_MAX_ANISOTROPY_EXT, 8);
}
