// The 3-D view's programs. The map's longer side is 1 long; x runs east, y south and z up.

const COMMON = `#version 300 es
precision highp float;
precision highp int;
uniform highp sampler2D heights;
uniform vec2 span;   // the map's width and depth
uniform vec2 lift;   // the value that is at z = 0, and the z of one more
uniform float base;  // the z of the block's underside

float cell(ivec2 at) {
  return (texelFetch(heights, clamp(at, ivec2(0), textureSize(heights, 0) - 1), 0).r - lift.x) * lift.y;
}

// Not every device can filter a float texture.
float ground(vec2 uv) {
  vec2 at = uv * vec2(textureSize(heights, 0)) - 0.5;
  ivec2 i = ivec2(floor(at));
  vec2 f = fract(at);
  return mix(mix(cell(i), cell(i + ivec2(1, 0)), f.x), mix(cell(i + ivec2(0, 1)), cell(i + 1), f.x), f.y);
}
`;

/** Draws a strip of triangles for each instance. The outermost ring of vertices is the foot of the walls. */
export const VERTEX = `${COMMON}
uniform ivec2 quads;
uniform mat3 turn;   // from the world to right, up and forward
uniform vec3 eye;
uniform vec3 lens;   // the scale across and up, and the nearest depth
out vec2 uv;
out float wall;

void main() {
  ivec2 at = ivec2(gl_VertexID / 2, gl_InstanceID + gl_VertexID % 2) - 1;
  ivec2 inside = clamp(at, ivec2(0), quads);
  uv = vec2(inside) / vec2(quads);
  wall = float(at != inside);
  vec3 seen = (vec3((uv - 0.5) * span, at == inside ? ground(uv) : base) - eye) * turn;
  gl_Position = vec4(seen.xy * lens.xy, seen.z - 2.0 * lens.z, seen.z);
}`;

export const FRAGMENT = `${COMMON}
uniform sampler2D colors;
in vec2 uv;
in float wall;
out vec4 color;

const vec3 SUN = normalize(vec3(-0.82, -0.25, 0.52));

float sunlight(float z) {
  float light = 1.0;
  for (float far = 0.004; far < 0.5; far *= 1.3) {
    vec2 at = uv + SUN.xy / span * far;
    if (at != clamp(at, 0.0, 1.0)) break;
    float clearance = z + SUN.z * far - cell(ivec2(at * vec2(textureSize(heights, 0))));
    light = min(light, 0.5 + 5.0 * clearance / far);
  }
  return smoothstep(0.0, 1.0, light);
}

void main() {
  vec3 albedo = pow(texture(colors, uv).rgb, vec3(2.2));
  // Slopes are taken over a pixel of the screen at least, or distant ground would sparkle.
  vec2 reach = max(0.75 / vec2(textureSize(heights, 0)), 0.4 * fwidth(uv));
  vec2 east = vec2(reach.x, 0.0), south = vec2(0.0, reach.y);
  vec2 slope = vec2(ground(uv + east) - ground(uv - east), ground(uv + south) - ground(uv - south));
  vec3 normal = normalize(vec3(-slope / (2.0 * reach * span), 1.0));
  float sun = max(dot(normal, SUN), 0.0) * sunlight(ground(uv));
  vec3 lit = albedo * (vec3(1.5, 1.4, 1.22) * sun + vec3(0.22, 0.27, 0.36) * (0.35 + 0.65 * normal.z));
  if (wall > 0.0) {
    bool side = abs(uv.x - 0.5) > abs(uv.y - 0.5);
    lit = vec3(0.045, 0.043, 0.042) * (side ? 1.0 : 0.6) * (1.0 - 0.45 * wall);
  }
  // Sunlit snow rolls off and does not clip.
  color = vec4(pow(lit / pow(1.0 + lit * lit * lit, vec3(1.0 / 3.0)), vec3(1.0 / 2.2)), 1.0);
}`;
