// Decides on the device whether the frame is complete, so that the host can queue the backward pass without waiting.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"

TERRAZZO_CALL(CheckCall);

void main() {
  const uint kCount = 3;  // the places in a Counter
  const uint kCapacity = 4;
  Uints tallies = Uints(pass.status);
  bool fails = (pass.status.value.events & call.failingEvents) != 0;
  for (uint counter = threadIndex(); counter < call.counters; counter += kThreads) {
    const uint first = (counter + 1) * (kTallyBytes / 4);
    fails = fails || tallies.at[first + kCount] > tallies.at[first + kCapacity];
  }
  if (fails) atomicOr(pass.status.value.events, kSkipsBackward);
}
