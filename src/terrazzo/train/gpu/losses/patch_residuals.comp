// Sums the L1 error of each whole patch, and finds its worst pixel. A thread takes one patch, and writes both to
// `slopes`.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/tile.glsl"

void main() {
  const uvec2 patches = pass.size / kPatchSide;
  const uint index = blockIndex() * kThreads + threadIndex();
  if (index >= patches.x * patches.y) return;
  const uvec2 corner = uvec2(index % patches.x, index / patches.x) * kPatchSide;
  float sum = 0;
  vec2 worst = vec2(0);  // its error, and its place in the patch
  for (uint nth = 0; nth < kPatchSide * kPatchSide; ++nth) {
    const float error = dot(abs(compareAt(corner + uvec2(nth % kPatchSide, nth / kPatchSide)).difference), vec3(1));
    sum += error;
    if (error > worst.x) worst = vec2(error, nth);
  }
  Vec2s(call.slopes).at[index] = vec2(sum, worst.y);
}
