// Finds the radius around each anchor that holds its splats in any view, as PackedAnchors does.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"

TERRAZZO_CALL(MeasureAnchorsCall);

void main() {
  const uint kSlotFloats = 6;  // see AnchorSlot
  const uint kReach = 3;
  const uint anchor = blockIndex() * kThreads + threadIndex();
  if (anchor >= call.count) return;
  const uint first = anchor * call.rowLength + kAnchorOffsets;
  const vec4 sizes = exp(Vec4s(call.rows).at[first / 4 - 1]);
  float farthest = 0;
  for (uint at = first; at < first + 3 * call.splatsEach; at += 3)
    farthest = max(farthest, length(vec3(call.rows.at[at], call.rows.at[at + 1], call.rows.at[at + 2])));
  call.slots.at[kSlotFloats * anchor + kReach] = farthest * sizes.w + call.reachPerDeviation * largest(sizes.xyz);
}
