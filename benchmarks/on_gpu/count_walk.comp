// Walks the bins of a frame of splats as the blend does, to the same early end, and counts the work. The blend itself
// counts nothing, since that would slow it.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/blend/pixel.glsl"
#include "layout.h"

const uint kRows = (kFeatures & kWalksBackward) != 0 ? kBackwardRows : kBlendRows;
const bool kKeepsSlots = true;
#include "terrazzo/render/gpu/blend/batches.glsl"

TERRAZZO_CALL(WalkCall);

void main() {
  float transmittances[kPixelsPerLane];
  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
    transmittances[nth] = isSeen(pixelOfLane(nth)) ? 1 : 0;
  const bool leads = gl_SubgroupInvocationID == 0;
  WalkCounts own = WalkCounts(0, 0, 0, 0);
  Walk walk = startWalk(call.entries);
  for (bool open = true; open && walk.first < walk.end;) {
    own.tests += min(kLanes, walk.end - walk.first);
    const uint count = nextBatch(call.entries, kFar, walk);
    own.pairs += count;
    for (uint each = 0; each < count; ++each) {
      bool shows = false;
      [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth) {
        const float weight = sampleSplat(vec2(pixelOfLane(nth)), each).alpha * transmittances[nth];
        transmittances[nth] -= weight;
        shows = shows || weight > 0;
      }
      if (subgroupAny(shows) && leads) own.blended += 1 - atomicExchange(call.isBlended.at[slots[each]], 1);
    }
    float most = 0;
    [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
      most = max(most, transmittances[nth]);
    open = subgroupAny(most >= kOpaqueTransmittance);
  }
  if (!leads) return;
  atomicAdd(call.counts.value.tests, own.tests);
  atomicAdd(call.counts.value.pairs, own.pairs);
  atomicAdd(call.counts.value.blended, own.blended);
}
