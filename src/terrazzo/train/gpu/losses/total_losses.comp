// Adds up the sums of all tiles, in one workgroup. For a free-space view it also decides whether the step learns.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/workgroup_sum.glsl"

TERRAZZO_CALL(TotalCall);

void main() {
  [[unroll]] for (uint plane = 0; plane < kLossPlanes; ++plane) {
    const uint tiles = (call.planes >> plane & 1) != 0 ? call.tiles : 0;
    vec4 sums = vec4(0);
    for (uint tile = threadIndex(); tile < tiles; tile += kThreads) sums += call.sums.at[plane * tiles + tile];
    vec4 total = workgroupSum(sums);
    if (threadIndex() == 0 && plane == kOtherPlane && call.isFreeSpace != 0) {
      const uint floaters = total.z == 0 ? kNoFloaters : total.w * kFogPart > total.y ? kFog : kSlightFloaters;
      if (floaters == kNoFloaters || (floaters == kFog && call.learnsFromFog == 0))
        atomicOr(pass.status.value.events, kSkipsBackward);
      total.x = floaters;
    }
    if (threadIndex() == 0) call.totals.at[plane] = total;
  }
}
