// Finds where each bin's entries start and end in the sorted list.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"

TERRAZZO_CALL(BinCall);

uint rangeOf(uint key) { return binIndex(viewIn(key), withoutView(key)); }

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
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint end = block * kKeysPerBlock + i * kThreads + threadIndex() + 1;
    if (bins[i].x == bins[i].y) continue;
    Uints(pass.binRanges).at[2 * rangeOf(bins[i].x) + 1] = end;
    if (bins[i].y != kNone) Uints(pass.binRanges).at[2 * rangeOf(bins[i].y)] = end;
  }
}
