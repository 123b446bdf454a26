// A triangle splat's corners on the screen, and the antialiasing filter that widens it.

// Returns the vectors from the centroid to the corners; see TriangleSplatGroup.
mat3 armsOf(vec3 first, vec3 second) {
  return mat3(first, kHalfRoot3 * second - first / 2, -kHalfRoot3 * second - first / 2);
}

mat3x2 armsOf(vec2 first, vec2 second) {
  return mat3x2(first, kHalfRoot3 * second - first / 2, -kHalfRoot3 * second - first / 2);
}

// Returns a corner in pixels from the projected centroid.
vec2 cornerThroughPinhole(Seen center, vec3 arm) {
  return (arm.xy - center.place * arm.z) * pass.focal / (center.depth + arm.z);
}

// Edge k lies opposite corner k.
mat3x2 edgesOf(mat3x2 corners) {
  return mat3x2(corners[2] - corners[1], corners[0] - corners[2], corners[1] - corners[0]);
}

// The filter stretches a triangle about its centroid until neither semi-axis of the ellipse through its corners is
// under kMinTriangleRadius. The map from an equilateral triangle to it is a scaled rotation plus a scaled reflection.
// The sum and the difference of the two scales are those semi-axes.
struct Widening {
  vec2 middle;
  vec2 turn;
  vec2 mirror;
  vec2 scales;    // of those two
  vec2 gains;     // by which the filter multiplies them
  vec2 axes;      // major and minor; the minor one is negative if the corners run the other way round
  vec2 wideAxes;  // after the filter
};

Widening wideningOf(mat3x2 corners) {
  const vec2 middle = (corners[0] + corners[1] + corners[2]) / 3;
  const vec2 first = corners[0] - middle;
  const vec2 second = (corners[1] - corners[2]) / (2 * kHalfRoot3);
  const vec2 turn = vec2(first.x + second.y, first.y - second.x) / 2;
  const vec2 mirror = first - turn;
  const vec2 scales = sqrt(vec2(dot(turn, turn), dot(mirror, mirror)) + kLeastSquare);
  const float major = scales.x + scales.y;
  const float minor = (first.x * second.y - first.y * second.x) / major;
  const vec2 wide = vec2(max(major, kMinTriangleRadius),
                         minor < 0 ? min(minor, -kMinTriangleRadius) : max(minor, kMinTriangleRadius));
  const vec2 added = wide - vec2(major, minor);
  const vec2 gains = 1 + vec2(added.x + added.y, added.x - added.y) / (2 * scales);
  return Widening(middle, turn, mirror, scales, gains, vec2(major, minor), wide);
}

mat3x2 cornersAround(vec2 middle, vec2 turn, vec2 mirror) {
  return mat3x2(middle, middle, middle) + armsOf(turn + mirror, vec2(mirror.y - turn.y, turn.x - mirror.x));
}

mat3x2 widenedCorners(Widening widening) {
  return cornersAround(widening.middle, widening.turn * widening.gains.x, widening.mirror * widening.gains.y);
}
