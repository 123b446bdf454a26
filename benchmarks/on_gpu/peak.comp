// Does nothing but multiply-adds, or nothing but loads, for gpu_peak.cpp to time.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "layout.h"

TERRAZZO_CALL(PeakCall);

uint placeOf(uint load) { return (blockIndex() * kPeakLoads + load) * kThreads + threadIndex(); }

// Some devices compress their memory, and would read zeros faster than anything real.
void writeNoise() {
  for (uint load = 0; load < kPeakLoads; ++load) {
    const uvec4 words = (4 * placeOf(load) + uvec4(0, 1, 2, 3)) * 0x9E3779B1U;
    call.memory.at[placeOf(load)] = (words ^ words >> 15) * 0x85EBCA6BU;
  }
}

uvec4 readAll() {
  uvec4 bits = uvec4(0);
  [[unroll]] for (uint load = 0; load < kPeakLoads; ++load)
    bits |= call.memory.at[placeOf(load)];
  return bits;
}

uvec4 multiplyAndAdd() {
  const uint kUnrolled = 16;
  vec4 chains[kPeakChains / 4];
  [[unroll]] for (uint i = 0; i < kPeakChains / 4; ++i)
    chains[i] = vec4(kPeakChains * threadIndex() + 4 * i + uvec4(0, 1, 2, 3));
  for (uint turn = 0; turn < kPeakTurns; turn += kUnrolled) {
    [[unroll]] for (uint i = 0; i < kUnrolled * kPeakChains / 4; ++i)
      chains[i % (kPeakChains / 4)] = fma(chains[i % (kPeakChains / 4)], vec4(call.factor), vec4(call.term));
  }
  uvec4 bits = uvec4(0);
  [[unroll]] for (uint i = 0; i < kPeakChains / 4; ++i)
    bits |= floatBitsToUint(chains[i]);
  return bits;
}

void main() {
  if (blockIndex() >= call.threads / kThreads) return;
  if (kFeatures == kPeakWritesNoise) writeNoise();
  if (kFeatures != kPeakReads && kFeatures != kPeakComputes) return;
  // The result is never zero, but the compiler cannot know that, and so keeps the work.
  const uvec4 bits = kFeatures == kPeakReads ? readAll() : multiplyAndAdd();
  if ((bits.x | bits.y | bits.z | bits.w) == 0) call.memory.at[0] = uvec4(1);
}
