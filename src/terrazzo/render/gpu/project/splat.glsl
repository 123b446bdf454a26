// The projection of one splat, from model space to its record, for stored splats and decoded anchors alike.

#include "terrazzo/render/gpu/project/splat_plane.glsl"
#include "terrazzo/render/gpu/project/widening.glsl"

const float kLargestHalf = 65504;

struct Splat {
  vec3 position;
  float log2Opacity;
  // A Gaussian's covariance is this times its transpose. A triangle's arms are its first two columns.
  mat3 axes;
  float sigma;  // of a triangle, and 0 for a Gaussian
};

struct ScreenSplat {
  vec3 center;  // in the camera's frame
  vec2 pixel;
  float depth;
  float peak;
  vec3 shape;  // a, b and c of its record
  vec2 low;    // its bounds, from `pixel`
  vec2 high;
  mat3 window;
  vec3 normal;
  SplatPlane plane;
  uvec2 box;  // its first bin, and how many bins it spans in x and y
};

bool isCutOut(uint draw, vec3 center) {
  Cutouts cutouts = pass.splatDraws.at[draw].cutouts;
  bool kept = pass.splatDraws.at[draw].keepsByDefault != 0;
  bool removed = false;
  for (uint i = 0; i < pass.splatDraws.at[draw].cutoutCount; ++i) {
    const vec3 p = cutouts.at[i].shapeFromCamera * vec4(center, 1);
    if ((cutouts.at[i].isBox != 0 ? largest(abs(p)) : dot(p, p)) > 1) continue;
    kept = true;
    removed = removed || cutouts.at[i].removes != 0;
  }
  return removed || !kept;
}

// Computes the 2D covariance and the conic, as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering".
// `axes` is in the camera's frame.
bool shapeGaussian(uint draw, mat3 axes, Seen seen, inout ScreenSplat screen) {
  const float filterVariance = pass.splatDraws.at[draw].filterVariance;
  const vec3 alongX = seen.column * pass.focal.x * axes;
  const vec3 alongY = seen.row * pass.focal.y * axes;
  const vec2 variance = vec2(dot(alongX, alongX), dot(alongY, alongY)) + filterVariance;
  // The determinant is a sum of squares, which keeps long needles thin.
  const vec3 across = cross(alongX, alongY);
  const float sharp = dot(across, across);
  const float added = filterVariance * (variance.x + variance.y - filterVariance);
  if (pass.splatDraws.at[draw].antialiased != 0) {
    screen.peak -= 0.5 * log2(min(1 + added / max(sharp, kTiny), 1 / (kMinAntialiasFactor * kMinAntialiasFactor)));
  }
  const float a = inversesqrt(min((sharp + added) / variance.y, kMaxVariance) / kHalfLog2E);
  screen.shape = vec3(a, -a * (dot(alongX, alongY) / variance.y), inversesqrt(variance.y / kHalfLog2E));
  screen.high = sqrt(max(screen.peak - kLog2MinAlpha, 0) * (1.0001 / kHalfLog2E) * variance);
  screen.low = -screen.high;
  if (kSurfaces) {
    // The inverse covariance times the ray, by cofactors so that a flat splat has one.
    const vec3 ray = normalize(cross(rescaled(seen.column), rescaled(seen.row)));
    const float size = largest(max(max(abs(axes[0]), abs(axes[1])), abs(axes[2]))) + kTiny;
    screen.normal = -unitOr(cofactorsOf(axes / size) * rescaled(across), ray);
  }
  return variance.x + variance.y < kMaxVariance;
}

// Computes the window function, as in "Triangle Splatting for Real-Time Radiance Field Rendering".
bool shapeTriangle(float nearPlane, mat3 axes, float sigma, Seen seen, inout ScreenSplat screen) {
  const mat3 arms = armsOf(axes[0], axes[1]);
  mat3x2 corners;
  bool ahead = true;
  [[unroll]] for (int k = 0; k < 3; ++k) {
    if (kCurvedLens || isParallel()) {
      corners[k] = vec2(dot(seen.column, arms[k]), dot(seen.row, arms[k])) * pass.focal;
    } else {
      ahead = ahead && seen.depth + arms[k].z > nearPlane;
      corners[k] = cornerThroughPinhole(seen, arms[k]);
    }
  }
  const Widening widening = wideningOf(corners);
  corners = widenedCorners(widening);
  screen.peak += log2(max(abs(widening.axes.x * widening.axes.y / (widening.wideAxes.x * widening.wideAxes.y)), kTiny));

  const mat3x2 edges = edgesOf(corners);
  const vec3 lengths = vec3(length(edges[0]), length(edges[1]), length(edges[2]));
  const float perimeter = lengths.x + lengths.y + lengths.z;
  const vec2 incenter = corners * lengths / perimeter;
  const vec3 slopes = perimeter / (edges[0].x * edges[1].y - edges[0].y * edges[1].x) / lengths;
  screen.window[0] = -transpose(edges)[1] * slopes;
  screen.window[1] = transpose(edges)[0] * slopes;
  screen.window[2] = 1 - screen.window[0] * incenter.x - screen.window[1] * incenter.y;

  // Alpha exceeds kMinSplatAlpha only around the incentre, where the window is above this.
  const float leastWindow = exp2(clamp((kLog2MinAlpha - screen.peak) / sigma, -20, 0)) - 0.0005;
  screen.shape = vec3(leastWindow, screen.window[2].z, -sigma);
  screen.low = mix(min(min(corners[0], corners[1]), corners[2]), incenter, leastWindow);
  screen.high = mix(max(max(corners[0], corners[1]), corners[2]), incenter, leastWindow);
  if (kSurfaces) {
    const vec3 ray = isParallel() ? vec3(0, 0, 1) : screen.center;
    screen.normal = unitOr(cross(rescaled(axes[0]), rescaled(axes[1])), vec3(0));
    if (dot(screen.normal, ray) > 0) screen.normal = -screen.normal;
  }
  return ahead && perimeter < kLongestPerimeter;
}

// The results of projecting a splat. They are bit fields, so that one sum over the workgroup counts both.
const uint kShown = 1;
const uint kHidden = 1 << 16;

// Projects and culls a splat, and returns those fields. With `culled`, it counts as occluded wherever it is. `bound` is
// as for planeOf().
uint project(uint draw, Splat splat, vec4 bound, uint pyramid, bool culled, out ScreenSplat screen) {
  enterViewOf(draw);
  screen.center = inCameraFrame(draw, splat.position);
  const Seen seen = throughLens(screen.center);
  const float nearPlane = pass.draws.at[draw].nearPlane;
  screen.pixel = pixelOf(seen) - 0.5;
  screen.depth = seen.depth;
  screen.peak =
      min(0, splat.log2Opacity + pass.splatDraws.at[draw].log2OpacityScale) + pass.splatDraws.at[draw].log2Opacity;
  if (!(seen.depth > nearPlane && seen.depth < kFar && screen.peak >= kLog2MinAlpha)) return 0;
  if (isCutOut(draw, screen.center)) return 0;

  const mat3 axes = pass.draws.at[draw].linear * (splat.axes * pass.splatDraws.at[draw].splatScale);
  bool drawable;
  if (kTriangleSplats && splat.sigma > 0) {
    drawable = shapeTriangle(nearPlane, axes, splat.sigma, seen, screen);
  } else {
    drawable = shapeGaussian(draw, axes, seen, screen);
  }
  const vec2 extent = screen.high - screen.low;
  if (!drawable || !(screen.peak >= kLog2MinAlpha) ||
      !isFinite(screen.pixel.x + screen.pixel.y + extent.x + extent.y)) {
    return 0;
  }
  vec2 first = ceil(screen.pixel + screen.low);
  vec2 last = floor(screen.pixel + screen.high);
  // A splat that crosses the seam of a panorama is tested in every column.
  if (wrapsAround() && (first.x + pass.period <= pass.size.x || last.x - pass.period >= -1)) {
    first.x = 0;
    last.x = pass.size.x;
  }
  first = max(first, 0);
  last = min(last, vec2(pass.size - 1));
  if (any(greaterThan(first, last))) return 0;
  const uvec2 firstBin = uvec2(first) / kBinSide;
  screen.box = uvec2(packPair(firstBin), packPair(uvec2(last) / kBinSide - firstBin + 1));

  // A splat on a surface can have its centre up to its radius behind that surface.
  const vec2 radius = extent * pass.inverseFocal / 2;
  float front = seen.depth - max(radius.x, radius.y) * (isParallel() ? 1 : seen.depth);
  if (kPlanes) {
    screen.plane = planeOf(draw, screen.center, seen.depth, axes, kTriangleSplats && splat.sigma > 0, bound);
    front = min(front, screen.plane.range.x);
  }
  const bool hidden = culled || arePixelsHidden(pyramid, first, last, front);
  return (hidden ? kHidden : 0) | (hidden == (pass.onlyHidden != 0) ? kShown : 0);
}

shared uvec2 subgroupKeyRanges[kSubgroups];

// Allocates a slot for a visible splat, or returns kNone. The order of slots varies, but the sort's result does not.
// All threads of the workgroup must call it together.
uint takeSlot(uint visibility, float depth) {
  const bool shown = (visibility & kShown) != 0;
  const uint key = floatBitsToUint(depth);
  const uvec2 range = uvec2(subgroupMin(shown ? key : kNone), subgroupMax(shown ? key : 0));
  if (gl_SubgroupInvocationID == 0) subgroupKeyRanges[gl_SubgroupID] = range;
  uint total;
  const uint before = exclusiveSum(visibility, total) % kHidden;
  if (threadIndex() == 0 && total > 0) {
    uvec2 whole = range;
    for (uint i = 1; i < kSubgroups; ++i) {
      whole = uvec2(min(whole.x, subgroupKeyRanges[i].x), max(whole.y, subgroupKeyRanges[i].y));
    }
    atomicMin(pass.status.value.nearestKey, whole.x);
    atomicMax(pass.status.value.farthestKey, whole.y);
    if (total >= kHidden) atomicAdd(pass.status.value.hiddenPrimitives, total / kHidden);
  }
  const uint slot = reserve(pass.splatCounter, total % kHidden, kThreads * kKeysPerThread) + before;
  return shown && slot < pass.splatCapacity ? slot : kNone;
}

// Writes a splat's record and depth key. `color` is before the tint.
void store(uint slot, uint draw, uint indexInFile, ScreenSplat screen, vec3 color) {
  color = max(color, 0) * pass.draws.at[draw].tint;
  const Record record = makeRecord(screen.pixel, screen.shape, screen.depth, min(color, kLargestHalf), screen.peak);
  const uint rank = pass.draws.at[draw].firstRank + indexInFile;
  pass.records.at[2 * slot] = floatBitsToUint(record.shape);
  pass.records.at[2 * slot + 1] = record.look;
  pass.boxes.at[slot] = screen.box;
  pass.ranks.at[slot] = rank;
  pass.depthKeys.at[slot] = uvec2(pass.sortsRanksFirst != 0 ? rank : floatBitsToUint(screen.depth), withView(slot));
  if (isTriangleSplat(record)) {
    pass.windows.at[2 * slot] = vec4(screen.window[0], screen.window[2].x);
    pass.windows.at[2 * slot + 1] = vec4(screen.window[1], screen.window[2].y);
  }
  if (kPlanes) {
    pass.splatPlanes.at[slot] = screen.plane.plane;
    pass.splatRanges.at[slot] = screen.plane.range;
  }
  if (kSurfaces) pass.splatSurfaces.at[slot] = uvec4(floatBitsToUint(screen.normal), pass.draws.at[draw].id);
}
