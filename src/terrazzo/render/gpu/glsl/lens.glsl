// Projects a point through a lens, with its Jacobian, as core/optics.h and reference/linearized.cpp define it.

bool isParallel() { return !kCurvedLens && pass.projection == kOrthographic; }
bool seesAround() { return kCurvedLens && pass.projection >= kFisheye; }

struct Seen {
  vec2 place;  // in the lens plane, distorted
  float depth;
  vec3 column;  // the rows of the Jacobian: the gradients of place.x and of place.y
  vec3 row;
};

vec2 pixelOf(Seen seen) { return seen.place * pass.focal + pass.principal; }

// Computes atan2. Vulkan lets atan() be wrong by a quarter of a pixel of a panorama, so this halves the angle twice and
// sums the series.
float angleOf(float y, float x) {
  float tangent = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), kTiny);
  tangent /= 1 + sqrt(1 + tangent * tangent);
  tangent /= 1 + sqrt(1 + tangent * tangent);
  const float s = tangent * tangent;
  float angle = 4 * tangent * (1 - s * (1.0 / 3 - s * (1.0 / 5 - s * (1.0 / 7 - s / 9))));
  if (abs(y) > abs(x)) angle = kPi / 2 - angle;
  if (x < 0) angle = kPi - angle;
  return y < 0 ? -angle : angle;
}

Seen throughPinhole(vec3 point) {
  const float nearness = 1 / point.z;
  const vec2 place = point.xy * nearness;
  const vec2 slope = clamp(place, pass.minSlope, pass.maxSlope);
  return Seen(place, point.z, vec3(1, 0, -slope.x) * nearness, vec3(0, 1, -slope.y) * nearness);
}

Seen throughFisheye(vec3 point) {
  const float range = length(point);
  const float radius = length(point.xy);
  const float clear = max(radius, range * kPoleClearance);
  const vec2 away = radius > 0 ? point.xy / radius : vec2(1, 0);
  const vec3 outwards = vec3(away * point.z, -clear) / (clear * clear + point.z * point.z);
  const vec3 around = vec3(-away.y, away.x, 0) * (angleOf(clear, point.z) / clear);
  return Seen(away * angleOf(radius, point.z), range, outwards * away.x - around * away.y,
              outwards * away.y + around * away.x);
}

Seen throughPanorama(vec3 point) {
  const float range = length(point);
  const float radius = length(point.xz);
  const float clear = max(radius, range * kPoleClearance);
  const vec2 away = radius > 0 ? point.xz / radius : vec2(0, 1);
  return Seen(vec2(angleOf(point.x, point.z), angleOf(point.y, radius)), range, vec3(away.y, 0, -away.x) / clear,
              vec3(-point.y * away.x, clear, -point.y * away.y) / (clear * clear + point.y * point.y));
}

// Applies the distortion of Lens to the point and to its Jacobian.
void distort(inout Seen seen) {
  const float beyond = max(length(seen.place) / pass.trustedRadius, 1);
  const vec2 uv = seen.place / beyond;
  if (pass.projection == kPinhole) {
    seen.column.z = -uv.x * seen.column.x;
    seen.row.z = -uv.y * seen.row.y;
  }
  const float s = dot(uv, uv);
  const vec3 powers = vec3(1, s, s * s);
  const float cube = s * s * s;
  const float below = 1 + s * dot(pass.divisor, powers);
  const float gain = (1 + s * dot(pass.lowRadial + cube * pass.highRadial, powers)) / below;
  const vec3 slopes = (pass.lowRadial - gain * pass.divisor) * vec3(1, 2, 3) + cube * pass.highRadial * vec3(4, 5, 6);
  const vec2 tangential = pass.tangential.yx;
  const float scale = gain + 2 * dot(tangential, uv);
  seen.place = (uv * scale + (tangential + pass.prism.xz + pass.prism.yw * s) * s) * beyond;

  const vec2 slopeInS = uv * (dot(slopes, powers) / below) + tangential + pass.prism.xz + 2 * s * pass.prism.yw;
  const mat2 change = mat2(scale) + 2 * (outerProduct(slopeInS, uv) + outerProduct(uv, tangential));
  const vec3 column = change[0].x * seen.column + change[1].x * seen.row;
  seen.row = change[0].y * seen.column + change[1].y * seen.row;
  seen.column = column;
}

Seen throughLens(vec3 point) {
  if (isParallel()) return Seen(point.xy, point.z, vec3(1, 0, 0), vec3(0, 1, 0));
  if (!kCurvedLens) return throughPinhole(point);
  if (pass.projection == kEquirectangular) return throughPanorama(point);
  Seen seen = pass.projection == kFisheye ? throughFisheye(point) : throughPinhole(point);
  if (pass.trustedRadius > 0) distort(seen);
  return seen;
}
