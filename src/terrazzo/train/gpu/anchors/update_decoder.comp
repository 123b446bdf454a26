// The optimizer's step on the decoder's weights, in one workgroup.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/train/gpu/adam.glsl"

TERRAZZO_CALL(UpdateAnchorsCall);

#include "terrazzo/train/gpu/anchors/bounded_step.glsl"

void main() {
  if (skipsBackward()) return;
  AnchorDraw anchors = pass.anchorDraws.at[call.backward.draw - pass.firstAnchorDraw];
  Floats values = Floats(anchors.weights);
  vec2 weights = Vec2s(call.weightMoments).at[call.weightCount];
  const float correction = advanceBoosted(weights, call.weightBoost);
  for (uint index = threadIndex(); index < call.weightCount; index += kThreads) {
    const float gradient =
        stepsOf(ivec2(Uvec2s(call.weightSums).at[index])) * (call.backward.unit / call.weightSumScale);
    Uvec2s(call.weightSums).at[index] = uvec2(0);
    values.at[index] = boundedStep(values.at[index], gradient, index, call.weightCount, call.weightMoments, 0,
                                   6 * anchors.rowLength, correction);
  }
  // Every thread has read the old weights before one replaces them.
  memoryBarrierBuffer();
  barrier();
  if (threadIndex() == 0) Vec2s(call.weightMoments).at[call.weightCount] = weights;
}
