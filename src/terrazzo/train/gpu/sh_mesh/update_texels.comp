// The optimizer's step on the texels that a frame has read, as in train/cpu/sh_mesh/update_texels_kernel.cpp. A thread
// takes one texel.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/render/gpu/backward/texel_keys.glsl"

TERRAZZO_CALL(UpdateTexelsCall);

// A device may round halves towards zero, which would wear the texels down. So this rounds to the nearest first.
uint packRounded(vec2 values) {
  const uvec2 bits = floatBitsToUint(clamp(values, -kLargestTexelValue, kLargestTexelValue));
  return packHalf2x16(uintBitsToFloat((bits + 0xFFF + (bits >> 13 & 1)) & ~0x1FFFU));
}

// Returns the step of each coefficient for a unit of error. The bands share it equally, and the squares of a band's
// basis add up to (2 band + 1) / 4 pi in any direction.
float[16] stepsAlong(vec3 sight, uint coefficients) {
  float steps[16] = shBasis(sight);
  const float bands = round(sqrt(float(coefficients)));
  [[unroll]] for (uint k = 0; k < 16; ++k)
    steps[k] *= k < coefficients ? 4 * kPi / (bands * (k < 1 ? 1 : k < 4 ? 3 : k < 9 ? 5 : 7)) : 0;
  return steps;
}

void main() {
  const uint index = blockIndex() * kThreads + threadIndex();
  if (index >= call.reachedCounter.value.count) return;
  const uint texel = call.reached.at[index];
  const uvec2 pixel = pixelOfKey(call.keys.at[texel]);
  const ivec4 first = ivec4(Uvec4s(call.sums).at[2 * texel]);
  const ivec4 second = ivec4(Uvec4s(call.sums).at[2 * texel + 1]);
  const float usual = call.coverage.at[texel];
  call.keys.at[texel] = 0;
  Uvec4s(call.sums).at[2 * texel] = Uvec4s(call.sums).at[2 * texel + 1] = uvec4(0);
  const vec3 gradient = vec3(stepsOf(first.xy), stepsOf(first.zw), stepsOf(second.xy)) / call.sumScale;
  const float now = stepsOf(second.zw) / call.sumScale;
  if (!(now > 0)) return;
  call.coverage.at[texel] = usual == 0 ? now : now + kCoverageKept * (usual - now);

  MeshDraw mesh = pass.meshDraws.at[call.draw - pass.firstMeshDraw];
  MeshLookPointer look = mesh.look;
  Uints halves = look.value.shTexture.halves;
  const uint count = look.value.shTexture.coefficients;
  const vec3 ray = vec3((vec2(pixel) + 0.5 - pass.principal) * pass.inverseFocal, 1);
  // The first view sets only the plain colour. A distant view has few pixels on the texel, so it takes a smaller step.
  const float steps[16] = stepsAlong(mesh.shFromCamera * normalize(ray), usual == 0 ? 1 : count);
  const vec3 error = gradient * ((usual == 0 ? 1 : call.rate) / max(now, usual));

  // A texel with an odd number of halves shares a word with its neighbour, which another thread may be changing.
  const uint begin = 3 * count * texel;
  for (uint word = begin / 2; 2 * word < begin + 3 * count; ++word) {
    const uvec2 nth = 2 * word + uvec2(0, 1) - begin;
    const bvec2 isOwn = lessThan(nth, uvec2(3 * count));
    const uvec2 own = min(nth, 3 * count - 1);
    const uint before = halves.at[word];
    const uint after = packRounded(unpackHalf2x16(before) - vec2(error[own.x / count] * steps[own.x % count],
                                                                 error[own.y / count] * steps[own.y % count]));
    if (all(isOwn)) {
      halves.at[word] = after;
    } else {
      atomicXor(halves.at[word], (before ^ after) & (isOwn.x ? 0xFFFFU : 0xFFFF0000U));
    }
  }
}
