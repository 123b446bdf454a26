// Casts a pixel's ray at one shape, as canvas.c does. Depth is reversed, with no far plane.
#version 450

layout(push_constant) uniform Shape {
  mat3 axes;
  vec3 eye;  // from the shape's centre
  int kind;
  vec3 halves;
  float nearPlane;
  vec3 color;
  float focal;
  vec2 middle;
};

layout(location = 0) out vec4 pixel;

const int kSkyAndGround = 0;
const int kBall = 2;
const float kGroundLevel = -0.03;
const vec3 kHaze = vec3(0.72, 0.78, 0.84);

void put(vec3 shown, float inverseDepth) {
  pixel = vec4(shown, 1);
  gl_FragDepth = min(nearPlane * inverseDepth, 1);
}

void drawSkyAndGround(vec3 ray) {
  if (ray.y > -1e-3) {
    put(mix(kHaze, vec3(0.3, 0.48, 0.75), min(2 * ray.y, 1)), 0);
    return;
  }
  const float depth = (kGroundLevel - eye.y) / ray.y;
  const ivec3 tile = ivec3(floor(eye + ray * depth));
  put(mix(kHaze, vec3(0.25, 0.27, 0.29) + 0.05 * ((tile.x + tile.z) & 1), exp(-depth / 40)), 1 / depth);
}

// These return the normal and the depth, which is not positive for a miss.
vec4 hitBox(vec3 ray) {
  const vec3 side = mix(vec3(1), vec3(-1), greaterThanEqual(ray, vec3(0)));
  const vec3 from = (side * halves - eye) / ray;
  const vec3 to = (-side * halves - eye) / ray;
  const float depth = max(from.x, max(from.y, from.z));
  return vec4(side * vec3(equal(from, vec3(depth))), depth > min(to.x, min(to.y, to.z)) ? 0 : depth);
}

vec4 hitBall(vec3 ray) {
  const float nearest = -dot(eye, ray) / dot(ray, ray);
  const float squared = nearest * nearest - (dot(eye, eye) - halves.x * halves.x) / dot(ray, ray);
  const float depth = squared < 0 ? 0 : nearest - sqrt(squared);
  return vec4(normalize(eye + ray * depth), depth);
}

void main() {
  const vec3 ray = axes * vec3((gl_FragCoord.xy - middle) * vec2(1, -1) / focal, -1);
  if (kind == kSkyAndGround) {
    drawSkyAndGround(ray);
    return;
  }
  const vec4 hit = kind == kBall ? hitBall(ray) : hitBox(ray);
  if (hit.w <= 0) discard;
  put(color * (0.7 + 0.3 * dot(hit.xyz, normalize(vec3(-0.62, 0.74, 0.3)))), 1 / hit.w);
}
