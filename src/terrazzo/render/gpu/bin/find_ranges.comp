// Finds where each bin's entries start and end in the sorted list. It serves only pictures with so few bins that one
// radix pass sorts them. There every block has entries of most bins, so the atomics of scatter_digits.comp would queue.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"

TERRAZZO_CALL(BinCall);

void main() {
  const uint count = call.entryCounter.value.count;
  const uint block = blockIndex();
  if (block >= divideUp(count, kKeysPerBlock)) return;
  uvec2 bins[kKeysPerThread];  // of an entry, and of the next
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint entry = block * kKeysPerBlock + i * kThreads + threadIndex();
    bins[i].x = entry < count ? call.entries.at[entry].x : kNone;
    bins[i].y = entry + 1 < count ? call.entries.at[entry + 1].x : kNone;
  }
  if (block == 0 && threadIndex() == 0) Uints(pass.binRanges).at[rangeOf(bins[0].x)] = ~0U;
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint end = block * kKeysPerBlock + i * kThreads + threadIndex() + 1;
    if (bins[i].x == bins[i].y) continue;
    Uints(pass.binRanges).at[rangeOf(bins[i].x) + 1] = end;
    if (bins[i].y != kNone) Uints(pass.binRanges).at[rangeOf(bins[i].y)] = ~end;
  }
}
