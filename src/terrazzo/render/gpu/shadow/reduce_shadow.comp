// Fills a level of a shadow map from the one before, as shadow/shadow_texels.cpp does on the host.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/shadow/layers.glsl"

TERRAZZO_CALL(ReduceShadowCall);

void main() {
  const ivec2 own = ivec2(gl_GlobalInvocationID.x, gl_WorkGroupID.y);
  if (own.x >= call.toSize.x) return;
  uvec2 texels[16];
  uint nearest = uint(kShadowDepthSteps);
  uint farthest = 0;
  [[unroll]] for (int i = 0; i < 16; ++i) {
    const ivec2 at = clamp(2 * own - 3 + ivec2(i % 4, i / 4), ivec2(0), call.fromSize - 1);
    texels[i] = call.from.at[at.y * call.fromSize.x + at.x];
    const uvec2 depths = mix(uvec2(kNone), texels[i], notEqual(texels[i], uvec2(0))) >> 16;
    nearest = min(nearest, min(depths.x, depths.y));
    farthest = max(farthest, max(texels[i].x, texels[i].y) >> 16);
  }
  const uint split = farthest - (farthest - min(nearest, farthest)) / 4;
  uint nearDepth = 0;
  uvec2 alphas = uvec2(0);
  [[unroll]] for (int i = 0; i < 32; ++i) {
    const uint layer = texels[i / 2][i % 2];
    const uint alpha = (layer & kShadowAlphaSteps) * (i / 2 % 4 % 3 == 0 ? 1 : 3) * (i / 8 % 3 == 0 ? 1 : 3);
    const bool isNear = layer >> 16 < split;
    if (isNear) nearDepth = max(nearDepth, layer >> 16);
    alphas += isNear ? uvec2(alpha, 0) : uvec2(0, alpha);
  }
  call.to.at[own.y * call.toSize.x + own.x] =
      uvec2(shadowLayer(nearDepth, alphas.x / 64), shadowLayer(farthest, alphas.y / 64));
}
