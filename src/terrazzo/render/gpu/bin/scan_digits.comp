// The second step of a radix sort pass: a prefix sum. A workgroup turns the counts of one digit into the number of keys
// with that digit before each block.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/bin/keys.glsl"
#include "terrazzo/render/gpu/bin/radix.glsl"

void main() {
  const uint blocks = divideUp(keyCount(), kKeysPerBlock);
  const uint row = gl_WorkGroupID.x * blocks;
  uint soFar = 0;
  for (uint first = 0; first < blocks; first += kThreads) {
    const uint block = first + threadIndex();
    uint total;
    const uint before = exclusiveSum(block < blocks ? call.histograms.at[row + block] : 0, total);
    if (block < blocks) call.histograms.at[row + block] = soFar + before;
    soFar += total;
  }
  if (threadIndex() == 0) call.digitTotals.at[gl_WorkGroupID.x] = soFar;
}
