// Collects opaque fragments. A thread adds one for each opaque triangle that is nearest in a sample of its pixel.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"

void main() {
  const uvec2 pixel = uvec2(gl_GlobalInvocationID.x, gl_WorkGroupID.y);
  if (pixel.x >= pass.size.x) return;
  const uint at = pixelIndex(pixel);
  uvec4 ranks = pass.sampleRanks.at[at];
  if (ranks == uvec4(kNone)) return;
  const vec4 depths = uintBitsToFloat(min(pass.sampleDepths.at[at], floatBitsToUint(kFar)));
  while (ranks != uvec4(kNone)) {
    const uint rank = min(min(ranks.x, ranks.y), min(ranks.z, ranks.w));
    const bvec4 won = equal(ranks, uvec4(rank));
    addFragment(pixel, rank, mix(vec4(kFar), depths, won));
    ranks = mix(ranks, uvec4(kNone), won);
  }
}
