// Rasterizes large triangles. A subgroup takes one triangle in one tile. Its lanes first test a block each, and then
// take a pixel each of the blocks that the triangle may overlap.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/mesh/triangle.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/mesh/raster.glsl"

const uvec2 kBlockSize = uvec2(kBlockWidth, kBlockHeight);
const uint kBlocksAcross = kTileSide / kBlockWidth;
const uint kBlocks = kBlocksAcross * (kTileSide / kBlockHeight);  // they fit one word of a ballot

uvec2 blockOfTile(uint nth) { return uvec2(nth % kBlocksAcross, nth / kBlocksAcross); }

// Whether the block's rays reach the inner side of each of the planes through the camera and an edge.
bool mayTouch(Triangle triangle, uvec2 block) {
  const float kRounding = 4e-6;
  if (any(greaterThanEqual(block * kBlockSize, pass.size))) return false;
  const vec2 middle = ((vec2(block) + 0.5) * kBlockSize - pass.principal) * pass.inverseFocal;
  const vec2 reach = 0.5 * kBlockSize * pass.inverseFocal;
  vec4 cone = vec4(middle, 1, 0);
  if (kCurvedLens) cone = pass.cones.at[block.y * divideUp(pass.size.x, kBlockWidth) + block.x];
  const float inwards = (isParallel() ? triangle.normal.z : triangle.offset) < 0 ? -1 : 1;
  bool touches = true;
  [[unroll]] for (int k = 0; k < 3; ++k) {
    vec3 from = triangle.corners[k];
    vec3 to = triangle.corners[(k + 1) % 3];
    if (isParallel()) from.z = to.z = 1;
    const vec3 plane = inwards * cross(from, to - from);
    // This bounds the rounding error of the cross product.
    const vec3 size = abs(from) + abs(to);
    const vec3 tolerance = kRounding * (size.yzx * size.zxy);
    const float slack = kCurvedLens ? length(plane) * cone.w : dot(abs(plane.xy), reach);
    touches = touches && dot(plane, cone.xyz) + slack + dot(tolerance, abs(cone.xyz)) >= 0;
  }
  return touches;
}

void main() {
  const uint count = min(call.tileCounter.value.count, call.tileCapacity);
  const uint index = blockIndex() * kSubgroups + gl_SubgroupID;
  if (index >= count) return;
  const uint rank = call.tiles.at[index].x;
  const uint draw = meshDrawOfRank(rank);
  if (!isWritten(draw)) return;
  enterViewOf(draw);
  Triangle triangle;
  setUp(draw, cornersInModel(draw, rank - pass.draws.at[draw].firstRank), triangle);
  const bool seeThrough = isSeeThrough(draw);
  const float margin = pass.meshDraws.at[draw - pass.firstMeshDraw].margin;
  const uvec2 firstBlock = unpackPair(call.tiles.at[index].y) * kTileSide / kBlockSize;

  uint touched = 0;
  for (uint first = 0; first < kBlocks; first += kLanes) {
    const uint nth = first + gl_SubgroupInvocationID;
    touched |= subgroupBallot(nth < kBlocks && mayTouch(triangle, firstBlock + blockOfTile(nth))).x << first;
  }
  for (; touched != 0; touched &= touched - 1) {
    const uvec2 corner = (firstBlock + blockOfTile(findLSB(touched))) * kBlockSize;
    [[dont_unroll]] for (uint nth = gl_SubgroupInvocationID; nth < kBlockWidth * kBlockHeight; nth += kLanes) {
      const uvec2 pixel = corner + uvec2(nth % kBlockWidth, nth / kBlockWidth);
      if (all(lessThan(pixel, pass.size))) rasterizePixel(triangle, rank, seeThrough, margin, pixel);
    }
  }
}
