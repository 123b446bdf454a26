// The loss of a free-space view: how far each pixel's depth falls short of the depth to which it should be clear.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/tile.glsl"

void main() {
  vec3 counts = vec3(0);
  for (uint nth = threadIndex(); nth < kTilePixels; nth += kThreads) {
    const uvec2 pixel = pixelOfTile(nth);
    if (!isInside(pixel)) continue;
    const uint at = pixelIndex(pixel);
    const float clear = call.depths.at[at];
    const float depth = pass.depth.at[at];
    const bool isBlocked = pass.floatColor.at[at].a >= 0.5 && depth < clear;
    counts += vec3(clear > 0, isBlocked, isBlocked && depth < kFogDepth * clear);
    call.gradient.color.at[at] = call.gradient.surface.at[at] = vec4(0);
    call.gradient.depth.at[at] = isBlocked ? -kFreeSpaceWeight * call.pixelShare / clear : 0;
  }
  storeTileSums(kOtherPlane, vec4(0, counts));
}
