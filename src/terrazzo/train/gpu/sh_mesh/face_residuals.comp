// Sums each face's pixels and squared error. The gradient of the smooth L1 loss is the error itself. A thread takes one
// fragment.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"

TERRAZZO_CALL(FaceResidualsCall);

void main() {
  const uint fragment = blockIndex() * kThreads + threadIndex();
  if (fragment >= min(pass.fragmentCounter.value.count, pass.fragmentCapacity)) return;
  const uvec4 source = pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane];
  const vec3 error = call.gradient.at[pixelIndex(unpackPair(source.y))].rgb;
  if (error == vec3(0)) return;  // masked
  const float share = coverageOf(depthsOfFragment(fragment)) * call.sumScale;
  addToSum(call.sums, kFaceSums * source.x, share);
  addToSum(call.sums, kFaceSums * source.x + 1, share * dot(error, error) / 3);
}
