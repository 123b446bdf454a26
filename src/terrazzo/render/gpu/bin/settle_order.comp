// Finishes the depth sort, and counts the bins in each splat's bounding box. The radix sort leaves short runs of nearly
// equal depths unordered. Here each splat finds its place in its run, by depth and then by rank.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"

TERRAZZO_CALL(BinCall);

bool inOneRun(uvec2 a, uvec2 b, uvec2 coarsening) {
  return coarsened(a.x, coarsening) == coarsened(b.x, coarsening) && viewIn(a.y) == viewIn(b.y);
}

uint rankOf(uvec2 item) { return pass.ranks.at[withoutView(item.y)]; }

// Returns the splat's place. One in a run that is too long stays where it is, and the host draws the frame again.
uint settledPlace(uint index, uvec2 own, uint count, uvec2 coarsening) {
  uint first = index;
  uint end = index + 1;
  while (first > 0 && end - first <= kLongestSettledRun && inOneRun(call.sorted.at[first - 1], own, coarsening)) {
    --first;
  }
  while (end < count && end - first <= kLongestSettledRun && inOneRun(call.sorted.at[end], own, coarsening)) ++end;
  if (end - first == 1 || end - first > kLongestSettledRun) return index;
  uint place = first;
  for (uint i = first; i < end; ++i) {
    const uvec2 other = call.sorted.at[i];
    if (other.x < own.x || (other.x == own.x && i != index && rankOf(other) < rankOf(own))) ++place;
  }
  return place;
}

void main() {
  const uint count = splatsInView();
  const uvec2 coarsening = coarseningOf(pass.status);
  const uint block = blockIndex();
  if (block >= divideUp(count, kKeysPerBlock)) return;
  uint sum = 0;
  uint events = 0;
  for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint index = block * kKeysPerBlock + i * kThreads + threadIndex();
    if (index >= count) break;
    const uvec2 own = call.sorted.at[index];
    const uvec2 span = unpackPair(pass.boxes.at[withoutView(own.y)].y);
    if (index + kLongestSettledRun < count) {
      const uvec2 ahead = call.sorted.at[index + kLongestSettledRun];
      if (inOneRun(ahead, own, coarsening)) events |= kLongRunOfNearDepths;
      if (inOneRun(ahead, own, uvec2(0)) && call.settles != kSettleNearDepths) events |= kLongRunOfEqualDepths;
    }
    uint place = index;
    if (call.settles != kSettleNothing) {
      place = settledPlace(index, own, count, call.settles == kSettleNearDepths ? coarsening : uvec2(0));
    }
    call.order.at[place] = own.y;
    call.offsets.at[place] = span.x * span.y;
    if (place / kKeysPerBlock == block) {
      sum += span.x * span.y;
    } else {
      atomicAdd(call.blockSums.at[place / kKeysPerBlock], span.x * span.y);
    }
  }
  events = subgroupOr(events);
  if (gl_SubgroupInvocationID == 0 && events != 0) atomicOr(pass.status.value.events, events);
  uint total;
  exclusiveSum(sum, total);
  if (threadIndex() == 0) atomicAdd(call.blockSums.at[block], total);
}
