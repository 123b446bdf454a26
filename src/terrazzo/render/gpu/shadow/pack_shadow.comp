// Packs the frame that was just drawn from a light into its map, as shadow/shadow_texels.cpp does on the host.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/shadow/layers.glsl"

TERRAZZO_CALL(ShadowCall);

void main() {
  const uvec2 pixel = uvec2(gl_GlobalInvocationID.x, gl_WorkGroupID.y);
  if (pixel.x >= pass.size.x) return;
  const uint at = pixelIndex(pixel);
  if (call.adds == kSplatShadows) {
    const uint alpha = call.underSplats.at[at] & 255;
    call.underSplats.at[at] = alpha | min(alpha, pass.color.at[at] & 255) << 8;
    return;
  }
  const bool inside = all(greaterThan(pixel, uvec2(0))) && all(lessThan(pixel + 1, pass.size));
  const uint alpha = inside ? pass.color.at[at] >> 24 : 0;
  if (!isNull(call.underSplats)) call.underSplats.at[at] = alpha;
  const float steps = (pass.depth.at[at] - call.firstDepth) * call.stepsPerUnit + 0.5;
  const uint own = steps < kShadowDepthSteps ? shadowLayer(uint(max(steps, 0)), alpha * (kShadowAlphaSteps / 255)) : 0;
  const uint other = call.adds == kSecondLayer ? call.texels.at[at].y : 0;
  const uint near = min(own, other);
  const uint far = max(own, other);
  const uint passed = kShadowAlphaSteps - (near & kShadowAlphaSteps);
  call.texels.at[at] = uvec2(near, shadowLayer(far >> 16, (far & kShadowAlphaSteps) * passed / kShadowAlphaSteps));
}
