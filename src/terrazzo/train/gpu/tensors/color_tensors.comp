// Gives each slot its colour as floats: three of the caller's channels, or the colour of a fixed splat.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/tensors/layout.h"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/train/gpu/tensors/tensors.glsl"

void main() {
  const uint slot = blockIndex() * kThreads + threadIndex();
  if (slot >= min(pass.splatCounter.value.count, pass.splatCapacity)) return;
  const uint row = pass.ranks.at[slot] - pass.draws.at[call.draw].firstRank;
  pass.splatColors.at[slot] = row < call.count ? vectorAt(call.colors + 3 * row) : colorOf(recordAt(slot));
}
