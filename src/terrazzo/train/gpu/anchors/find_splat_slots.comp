// Notes the slot of each decoded splat that has sums, so that its anchor can find them. It clears those of fixed
// splats.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/backward/sums.glsl"

TERRAZZO_CALL(UpdateAnchorsCall);

void main() {
  const uint slot = blockIndex() * kThreads + threadIndex();
  ivec2 found[kTriangleSums];
  if (skipsBackward() || slot >= pass.splatCounter.value.count || !readSums(call.backward.sums, slot, found)) return;
  const uint draw = call.backward.draw;
  const uint splat = pass.ranks.at[slot] - pass.draws.at[draw].firstRank;
  if (splat < call.count * pass.anchorDraws.at[draw - pass.firstAnchorDraw].splatsEach) {
    call.splatSlots.at[splat] = slot + 1;
  } else {
    clearSums(call.backward.sums, slot);
  }
}
