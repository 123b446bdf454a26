// Packs the frame that was just drawn from a light into the texels of a ShadowMap. The border stays empty.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"

TERRAZZO_CALL(ShadowCall);

void main() {
  const uvec2 pixel = uvec2(gl_GlobalInvocationID.x, gl_WorkGroupID.y);
  if (pixel.x >= pass.size.x) return;
  const uint at = pixelIndex(pixel);
  const uint red = pass.color.at[at] & 255;
  if (call.onlyReached != 0) {
    const uint texel = call.texels.at[at];
    call.texels.at[at] = bitfieldInsert(texel, min(texel & 255, red), 8, 8);
    return;
  }
  const uint alpha = pass.color.at[at] >> 24;
  const float steps = (pass.depth.at[at] - call.firstDepth) * call.stepsPerUnit + 0.5;
  const bool inside = all(greaterThan(pixel, uvec2(0))) && all(lessThan(pixel + 1, pass.size));
  const bool holds = inside && alpha > 0 && steps < kShadowDepthSteps;
  call.texels.at[at] = holds ? alpha | min(alpha, red) << 8 | uint(max(steps, 0)) << 16 : 0;
}
