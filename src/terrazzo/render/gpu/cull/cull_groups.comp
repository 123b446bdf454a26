// Frustum and occlusion culling. It lists the groups that may be visible, and a thread tests one group's sphere.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"

TERRAZZO_CALL(CullCall);

// An occluder's cluster is drawn in the first of two passes if its radius exceeds this fraction of the picture's
// height.
const float kLargeShare = 1.0 / 8;

// The results of culling a group. They are bit fields, so that one sum over the workgroup counts all three.
const uint kKept = 1;
const uint kOutside = 1 << 10;
const uint kHidden = 1 << 20;

uint drawOfGroup(uint group) {
  uint low = call.firstDraw;
  for (uint high = call.endDraw - 1; low < high;) {
    const uint middle = (low + high + 1) / 2;
    if (pass.draws.at[middle].firstGroup <= group) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

uint fateOf(uint draw, uint group) {
  Vec4s balls = pass.draws.at[draw].balls;
  if (isNull(balls)) return kKept;
  const vec4 ball = balls.at[group];
  const vec3 center = inCameraFrame(draw, ball.xyz);
  const float radius = ball.w * pass.draws.at[draw].stretch;
  if (!isInView(center, radius, pass.draws.at[draw].nearPlane)) return call.takes == kSmallGroups ? 0 : kOutside;
  const bool large = radius * pass.focal.y > kLargeShare * pass.size.y * (isParallel() ? 1 : length(center));
  if (call.takes == (large ? kSmallGroups : kLargeGroups)) return 0;
  return isSphereHidden(call.pyramid, center, radius) ? kHidden : kKept;
}

void main() {
  const uint block = blockIndex();
  if (block >= divideUp(call.groupCount, kThreads)) return;
  const uint index = block * kThreads + threadIndex();
  uvec2 group = uvec2(0);
  uint visibility = 0;
  if (index < call.groupCount) {
    group.x = drawOfGroup(call.firstGroup + index);
    group.y = call.firstGroup + index - pass.draws.at[group.x].firstGroup;
    enterViewOf(group.x);
    visibility = fateOf(group.x, group.y);
  }
  uint total;
  const uint before = exclusiveSum(visibility, total) % kOutside;
  const uint first = reserve(call.counter, total % kOutside, kThreads / kGroupSize);
  if (visibility == kKept) call.visible.at[first + before] = group;

  if (threadIndex() == 0 && call.isCounted != 0 && total >= kOutside) {
    if (call.ofOccluders != 0) {
      atomicAdd(pass.status.value.culledClusters.x, total % kHidden / kOutside);
      atomicAdd(pass.status.value.culledClusters.y, total / kHidden);
    } else {
      atomicAdd(pass.status.value.culledGroups.x, total % kHidden / kOutside);
      atomicAdd(pass.status.value.culledGroups.y, total / kHidden);
    }
  }
}
