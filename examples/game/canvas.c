// Each shape casts a ray through the pixels of its rectangle. A ray advances one unit of depth in one unit of time.
#include "canvas.h"

typedef struct {
  double depth;  // infinite for a miss
  Vector normal;
} Hit;

static const double kGroundLevel = -0.03;  // just under a capture's floor

static double focalLength(const Canvas* canvas) { return canvas->height / (2 * tan(canvas->verticalFov / 2)); }

static Vector rayThrough(const Canvas* canvas, double focal, int x, int y) {
  return turned(canvas->axes,
                (Vector){(x + 0.5 - canvas->width / 2.0) / focal, (canvas->height / 2.0 - y - 0.5) / focal, -1});
}

static void put(const Canvas* canvas, int x, int y, Vector color, double depth) {
  uint8_t* pixel = canvas->color + y * canvas->colorStride + 4 * x;
  pixel[0] = (uint8_t)(255 * color.z);
  pixel[1] = (uint8_t)(255 * color.y);
  pixel[2] = (uint8_t)(255 * color.x);
  pixel[3] = 255;
  canvas->depth[y * canvas->width + x] = (float)depth;
}

void drawSkyAndGround(const Canvas* canvas) {
  const Vector haze = {0.72, 0.78, 0.84};
  const Vector zenith = {0.3, 0.48, 0.75};
  const Vector tiles[2] = {{0.25, 0.27, 0.29}, {0.3, 0.32, 0.34}};
  const double focal = focalLength(canvas);
  for (int y = 0; y < canvas->height; ++y) {
    const Vector ray = rayThrough(canvas, focal, 0, y);
    if (ray.y > -1e-3) {
      const Vector sky = plus(haze, times(minus(zenith, haze), fmin(2 * ray.y, 1)));
      for (int x = 0; x < canvas->width; ++x) put(canvas, x, y, sky, INFINITY);
      continue;
    }
    const double depth = (kGroundLevel - canvas->eye.y) / ray.y;
    const double fog = 1 - exp(-depth / 40);
    const Vector step = times(canvas->axes.x, depth / focal);
    Vector place = plus(canvas->eye, times(ray, depth));
    for (int x = 0; x < canvas->width; ++x, place = plus(place, step)) {
      const Vector tile = tiles[((int)floor(place.x) + (int)floor(place.z)) & 1];
      put(canvas, x, y, plus(tile, times(minus(haze, tile), fog)), depth);
    }
  }
}

// `eye` is from the shape's centre.
static Hit hitBox(Vector eye, Vector ray, Vector half) {
  const double eyes[3] = {eye.x, eye.y, eye.z};
  const double rays[3] = {ray.x, ray.y, ray.z};
  const double halves[3] = {half.x, half.y, half.z};
  Hit hit = {0, {0, 0, 0}};
  double leaves = INFINITY;
  for (int axis = 0; axis < 3; ++axis) {
    const double side = copysign(1, -rays[axis]);
    const double from = (side * halves[axis] - eyes[axis]) / rays[axis];
    const double to = (-side * halves[axis] - eyes[axis]) / rays[axis];
    if (from > hit.depth) hit = (Hit){from, times((Vector){axis == 0, axis == 1, axis == 2}, side)};
    if (to < leaves) leaves = to;
  }
  if (hit.depth == 0 || hit.depth > leaves) hit.depth = INFINITY;
  return hit;
}

static Hit hitBall(Vector eye, Vector ray, Vector half) {
  const double middle = -dot(eye, ray) / dot(ray, ray);
  const double squared = middle * middle - (dot(eye, eye) - half.x * half.x) / dot(ray, ray);
  if (squared < 0 || middle <= sqrt(squared)) return (Hit){INFINITY, {0, 0, 0}};
  const double depth = middle - sqrt(squared);
  return (Hit){depth, unit(plus(eye, times(ray, depth)))};
}

static void drawShape(const Canvas* canvas, Box bounds, Hit (*hitShape)(Vector, Vector, Vector), Vector color) {
  const Vector toSun = unit((Vector){-0.62, 0.74, 0.3});
  const Vector eye = minus(canvas->eye, bounds.center);
  const double focal = focalLength(canvas);
  double left = canvas->width, right = 0, top = canvas->height, bottom = 0;
  int behind = 0;
  for (int index = 0; index < 8; ++index) {
    const Vector corner = turnedBack(canvas->axes, minus(cornerOf(bounds.half, index), eye));
    behind += corner.z >= 0;
    const double x = canvas->width / 2.0 - focal * corner.x / corner.z;
    const double y = canvas->height / 2.0 + focal * corner.y / corner.z;
    left = fmin(left, x), right = fmax(right, x), top = fmin(top, y), bottom = fmax(bottom, y);
  }
  if (behind == 8) return;
  if (behind > 0) left = top = 0, right = bottom = INFINITY;
  const int endX = (int)ceil(fmin(right, canvas->width));
  const int endY = (int)ceil(fmin(bottom, canvas->height));
  for (int y = (int)fmax(top, 0); y < endY; ++y) {
    for (int x = (int)fmax(left, 0); x < endX; ++x) {
      const Hit hit = hitShape(eye, rayThrough(canvas, focal, x, y), bounds.half);
      if (!(hit.depth < canvas->depth[y * canvas->width + x])) continue;
      put(canvas, x, y, times(color, 0.7 + 0.3 * dot(hit.normal, toSun)), hit.depth);
    }
  }
}

void drawBox(const Canvas* canvas, Box box, Vector color) { drawShape(canvas, box, hitBox, color); }

void drawBall(const Canvas* canvas, Vector center, double radius, Vector color) {
  drawShape(canvas, (Box){center, {radius, radius, radius}}, hitBall, color);
}
