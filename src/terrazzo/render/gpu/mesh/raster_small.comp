// Rasterizes small triangles. A thread bounds one triangle, and either rasterizes it or, if it is large, lists its
// tiles for raster_tiles.comp.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"
#include "terrazzo/render/gpu/mesh/triangle.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/mesh/raster.glsl"

const uint kMostSmallPixels = 24;

void include(vec2 pixel, vec2 tolerance, inout vec2 low, inout vec2 high) {
  low = min(low, pixel - tolerance);
  high = max(high, pixel + tolerance);
}

// Bounds the part that is beyond the near plane.
void boundStraight(Triangle triangle, inout vec2 low, inout vec2 high) {
  [[unroll]] for (int k = 0; k < 3; ++k) {
    const vec3 from = triangle.corners[k];
    const vec3 to = triangle.corners[(k + 1) % 3];
    if (isParallel() || from.z > triangle.nearPlane) {
      const vec2 offset = from.xy / (isParallel() ? 1 : from.z) * pass.focal;
      include(offset + pass.principal, (abs(offset) + abs(pass.principal)) * kPlacementRounding, low, high);
    }
    if (!isParallel() && (from.z > triangle.nearPlane) != (to.z > triangle.nearPlane)) {
      const vec2 crossing = mix(from.xy, to.xy, (triangle.nearPlane - from.z) / (to.z - from.z));
      const vec2 tolerance = (abs(from.xy) + abs(to.xy) + abs(from.z) + abs(to.z)) * kPlacementRounding;
      include(crossing / triangle.nearPlane * pass.focal + pass.principal, tolerance / triangle.nearPlane * pass.focal,
              low, high);
    }
  }
}

// An edge that spans a small angle bends by less than half its length. Any other triangle may be anywhere.
void boundCurved(Triangle triangle, float longestEdge, float nearestCorner, inout vec2 low, inout vec2 high) {
  const float kSmallAngle = 0.25;
  if (longestEdge > kSmallAngle * nearestCorner) {
    low = vec2(0);
    high = vec2(pass.size);
    return;
  }
  [[dont_unroll]] for (int k = 0; k < 3; ++k)
    include(pixelOf(throughLens(triangle.corners[k])), vec2(0), low, high);
  const float bulge = distance(low, high) / 2 + 0.5;
  low -= bulge;
  high += bulge;
}

// Finds the first and last pixels that the triangle may cover, and a lower bound on its depth.
bool bound(Triangle triangle, out vec2 first, out vec2 last, out float nearest) {
  vec2 low = vec2(kFar);
  vec2 high = vec2(-kFar);
  nearest = triangle.depthRange.x;
  if (kCurvedLens) {
    const mat3 c = triangle.corners;
    const float longestEdge = largest(vec3(distance(c[0], c[1]), distance(c[1], c[2]), distance(c[2], c[0])));
    if (seesAround()) nearest = triangle.depthRange.y - longestEdge;
    boundCurved(triangle, longestEdge, nearest, low, high);
  } else {
    boundStraight(triangle, low, high);
  }
  // Samples lie from an eighth to seven eighths of the way across a pixel.
  first = max(ceil(low - 0.875), 0);
  last = min(floor(high - 0.125), vec2(pass.size - 1));
  return all(lessThanEqual(first, last));
}

// The lanes list the tiles of each other's triangles together, since one triangle may have thousands.
void listTiles(uint rank, uvec2 firstTile, uvec2 tiles) {
  const uint count = tiles.x * tiles.y;
  uvec4 waiting = subgroupBallot(count > 0);
  if (waiting == uvec4(0)) return;
  const uint total = subgroupAdd(count);
  uint start = 0;
  if (subgroupElect()) {
    start = atomicAdd(call.tileCounter.value.count, total);
    if (start + total > kLongestList) atomicOr(pass.status.value.events, kListTooLong);
    extendDispatch(call.tileCounter, min(start + total, call.tileCapacity), kSubgroups);
  }
  start = subgroupBroadcastFirst(start);
  const uvec4 own = uvec4(rank, packPair(firstTile), tiles.x, count);
  while (waiting != uvec4(0)) {
    const uint lane = subgroupBallotFindLSB(waiting);
    waiting &= ~mix(uvec4(0), uvec4(1U << lane % 32), equal(uvec4(0, 1, 2, 3), uvec4(lane / 32)));
    const uvec4 theirs = subgroupShuffle(own, lane);
    for (uint nth = gl_SubgroupInvocationID; nth < theirs.w && start + nth < call.tileCapacity; nth += kLanes) {
      call.tiles.at[start + nth] = uvec2(theirs.x, theirs.y + packPair(uvec2(nth % theirs.z, nth / theirs.z)));
    }
    start += theirs.w;
  }
}

void main() {
  const uint count = call.counter.value.count * kGroupSize;
  const uint block = blockIndex();
  if (block >= divideUp(count, kThreads)) return;
  const uint index = block * kThreads + threadIndex();
  const uvec2 visible = call.visible.at[min(index, count - 1) / kGroupSize];
  const uint draw = visible.x;
  enterViewOf(draw);
  const uint face = visible.y * kGroupSize + index % kGroupSize;
  const uint rank = pass.draws.at[draw].firstRank + face;
  Triangle triangle;
  vec2 first = vec2(0);
  vec2 last = vec2(0);
  float nearest;
  bool shows = index < count && face < pass.meshDraws.at[draw - pass.firstMeshDraw].triangleCount;
  if (shows) shows = setUp(draw, cornersInModel(draw, face), triangle);
  if (shows) shows = bound(triangle, first, last, nearest);
  const bool hidden = shows && arePixelsHidden(call.pyramid, first, last, nearest);
  shows = shows && hidden == (pass.onlyHidden != 0 && call.writes != kWriteOccluder);
  const uint hiddenCount = subgroupBallotBitCount(subgroupBallot(hidden));
  if (call.writes == kWriteDepth && gl_SubgroupInvocationID == 0 && hiddenCount > 0) {
    atomicAdd(pass.status.value.hiddenPrimitives, hiddenCount);
  }

  const uvec2 corner = shows ? uvec2(first) : uvec2(0);
  const uvec2 size = shows ? uvec2(last) - corner + 1 : uvec2(0);
  const bool large = size.x * size.y > kMostSmallPixels;
  // The second run finds the tiles that the first has listed.
  if (call.writes != kWriteFragments) {
    const uvec2 firstTile = corner / kTileSide;
    listTiles(rank, firstTile, large ? divideUp(corner + size, kTileSide) - firstTile : uvec2(0));
  }
  if (shows && !large && isWritten(draw)) {
    const bool seeThrough = isSeeThrough(draw);
    const float margin = pass.meshDraws.at[draw - pass.firstMeshDraw].margin;
    for (uint nth = 0; nth < size.x * size.y; ++nth) {
      rasterizePixel(triangle, rank, seeThrough, margin, corner + uvec2(nth % size.x, nth / size.x));
    }
  }
}
