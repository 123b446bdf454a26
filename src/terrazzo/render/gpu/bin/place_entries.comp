// A prefix sum for tile binning. It finds where each splat's entries start, and the first splat of each block of
// entries.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"

TERRAZZO_CALL(BinCall);

// Returns how many entries the earlier blocks have, at most kLongestList. Summing them in each workgroup is faster than
// a separate dispatch.
uint entriesBefore(uint block) {
  const uint kRoughUnit = 1 << 12;  // a sum in such units cannot overflow
  uint sum = 0;
  uint rough = 0;
  for (uint earlier = threadIndex(); earlier < block; earlier += kThreads) {
    const uint own = call.blockSums.at[earlier];
    sum += own;
    rough = min(rough + own / kRoughUnit, kLongestList / kRoughUnit);
  }
  uint total;
  uint roughTotal;
  exclusiveSum(sum, total);
  exclusiveSum(rough, roughTotal);
  return roughTotal >= kLongestList / kRoughUnit ? kLongestList : min(total, kLongestList);
}

void main() {
  const uint count = splatsInView();
  const uint blocks = divideUp(count, kKeysPerBlock);
  const uint block = blockIndex();
  if (block >= blocks) return;
  const uint first = block * kKeysPerBlock + threadIndex() * kKeysPerThread;
  uint sizes[kKeysPerThread];
  uint sum = 0;
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    sizes[i] = first + i < count ? call.offsets.at[first + i] : 0;
    sum += sizes[i];
  }
  const uint start = entriesBefore(block);
  uint total;
  uint offset = start + exclusiveSum(sum, total);
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    if (first + i < count) call.offsets.at[first + i] = offset;
    const uint end = divideUp(min(offset + sizes[i], call.entryCapacity), kKeysPerBlock);
    for (uint own = divideUp(min(offset, call.entryCapacity), kKeysPerBlock); own < end; ++own) {
      call.firsts.at[own] = first + i;
    }
    offset += sizes[i];
  }
  if (block == blocks - 1 && threadIndex() == 0) {
    const bool fits = total < kLongestList - start;
    if (!fits) atomicOr(pass.status.value.events, kListTooLong);
    setCount(call.entryCounter, fits ? start + total : 0, kKeysPerBlock);
  }
}
