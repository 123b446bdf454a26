// The first step of a radix sort pass: a histogram of the digits in each block of keys.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"
#include "terrazzo/render/gpu/bin/radix.glsl"
#include "terrazzo/render/gpu/bin/histogram.glsl"

void main() {
  const uint count = keyCount();
  const uint blocks = divideUp(count, kKeysPerBlock);
  const uvec2 scale = digitScale();
  const uint block = blockIndex();
  if (block >= blocks) return;
  // All keys are loaded before any is used, so that the loads overlap.
  uint keys[kKeysPerThread];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    const uint at = block * kKeysPerBlock + i * kThreads + threadIndex();
    keys[i] = at < count ? keyOfItem(call.from.at[at]) : kNone;
  }
  clearTally();
  barrier();
  uint digits[kKeysPerThread];
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i)
    digits[i] = keys[i] != kNone ? digitOf(keys[i], scale) : kNone;
  storeHistogram(digits, call.histograms, call.digits, block, blocks);
}
