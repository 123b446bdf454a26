// The backward pass of sampling an opaque mesh's SH texture. A thread adds one fragment's gradient to the texels that
// it read. In one view all the pixels of a texel see it from nearly one direction. So a texel needs only the sums of a
// colour and one of its pixels, and not a sum for each of up to 48 coefficients.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/mesh/triangle.glsl"
#include "terrazzo/render/gpu/mesh/shading_point.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/mesh/sh_texture.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/render/gpu/backward/texel_keys.glsl"

TERRAZZO_CALL(BackwardCall);

const float kLeastWeight = 1e-5;  // the sums could not resolve a fainter tap's gradient

void addTap(uint texel, uvec2 pixel, vec3 gradient, float weight) {
  // This kernel may round otherwise than the forward pass, and so reach a page that is not on the device.
  if (texel == kNone) return;
  const vec4 terms = vec4(gradient, 1) * (weight * call.sumScale);
  [[unroll]] for (uint i = 0; i < kTexelSums; ++i)
    addToSum(call.sums, texel * kTexelSums + i, terms[i]);
  if (atomicMax(call.keys.at[texel], keyOfTap(pixel, weight)) != 0) return;
  const uint place = atomicAdd(call.reachedCounter.value.count, 1);
  call.reached.at[place] = texel;
  if (place % kThreads == 0) extendDispatch(call.reachedCounter, place + 1, kThreads);
}

void main() {
  const uint fragment = blockIndex() * kThreads + threadIndex();
  if (skipsBackward() || fragment >= pass.fragmentCounter.value.count) return;
  const uvec4 source = pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane];
  const uvec2 pixel = unpackPair(source.y);
  const uint face = source.x - pass.draws.at[call.draw].firstRank;
  const vec4 depths = depthsOfFragment(fragment);
  Triangle triangle;
  const ShadingPoint point = shadingPointOf(call.draw, face, pixel, depths, triangle);
  MeshLookPointer look = pass.meshDraws.at[call.draw - pass.firstMeshDraw].look;
  ShTextureData sh = look.value.shTexture;
  const Footprint footprint = footprintOf(sh, face, point.weights);
  uvec3 texels;
  float total = 0;
  for (int nth = 0; nth < footprint.side * footprint.side; ++nth)
    total += dot(tapsAt(sh, footprint, nth, texels), vec3(1));

  // Clamping is ignored, so that no colour gets stuck out of range.
  const vec3 gradient = call.gradient.color.at[pixelIndex(pixel)].rgb;
  const float scale = coverageOf(depths) / max(total, kTiny);
  for (int nth = 0; nth < footprint.side * footprint.side; ++nth) {
    const vec3 weights = tapsAt(sh, footprint, nth, texels) * scale;
    [[dont_unroll]] for (int k = 0; k < 3; ++k) {
      if (weights[k] > kLeastWeight) addTap(residentTexel(sh, texels[k]), pixel, gradient, weights[k]);
    }
  }
}
