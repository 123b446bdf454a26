// The smooth L1 loss of "Mesh-Learner", and the gradient of its sum over the pixels.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/tile.glsl"

void main() {
  vec4 gainSums = vec4(0);
  float loss = 0;
  for (uint nth = threadIndex(); nth < kTilePixels; nth += kThreads) {
    const uvec2 pixel = pixelOfTile(nth);
    if (!isInside(pixel)) continue;
    const vec3 error = compareAt(pixel).difference;
    const vec3 slope = clamp(error, -1, 1);
    loss += dot(slope, error - slope / 2) / 3;
    gainSums += vec4(slope * pass.floatColor.at[pixelIndex(pixel)].rgb, isKept(pixel) ? 1 : 0);
    call.gradient.color.at[pixelIndex(pixel)] = vec4(slope * call.gain, 0);
  }
  storeTileSums(kGainPlane, gainSums);
  storeTileSums(kOtherPlane, vec4(loss, 0, 0, 0));
}
