// Finds the share of its pixel that each fragment would have without the splats, and links the fragments by depth. A
// thread takes one, and reads its pixel's whole list, so that no list has a limit.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"

// A list is in the order in which threads happened to arrive. Factors are added up as integer logarithms, so that the
// result does not depend on it.
const float kStepsPerHalving = 1 << 20;
const uint kOpaqueSteps = 1U << 27;

bool comesBefore(float depth, uint rank, float otherDepth, uint otherRank) {
  return depth < otherDepth || (depth == otherDepth && rank < otherRank);
}

void main() {
  const uint fragment = blockIndex() * kThreads + threadIndex();
  if (fragment >= min(pass.fragmentCounter.value.count, pass.fragmentCapacity)) return;
  const uvec4 own = pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane];
  const uint pixel = pixelIndex(unpackPair(own.y));
  const vec4 depths = depthsOfFragment(fragment);
  const float depth = stopOf(fragment).depth;

  uvec4 dimming = uvec4(0);
  bool isNearest = true;
  uint behind = kNone;
  uint behindRank = kNone;
  float behindDepth = kFar;
  for (uint next = pass.fragmentLists.at[pixel]; next != kNone;) {
    const uint other = next;
    const uvec4 source = pass.fragments.at[kFragmentPlanes * other + kSourcePlane];
    next = source.z;
    if (other == fragment) continue;
    const vec4 theirs = depthsOfFragment(other);
    const float alpha = uintBitsToFloat(pass.fragments.at[kFragmentPlanes * other + kColorPlane].a);
    const uint steps = uint(max(-log2(max(1 - alpha, kTiny)), 0) * kStepsPerHalving + 0.5);
    [[unroll]] for (uint nth = 0; nth < 4; ++nth) {
      if (comesBefore(theirs[nth], source.x, depths[nth], own.x))
        dimming[nth] = min(dimming[nth] + steps, kOpaqueSteps);
    }
    const float theirDepth = stopOf(other).depth;
    if (comesBefore(theirDepth, source.x, depth, own.x)) {
      isNearest = false;
    } else if (comesBefore(theirDepth, source.x, behindDepth, behindRank)) {
      behind = other;
      behindRank = source.x;
      behindDepth = theirDepth;
    }
  }

  const bvec4 covers = lessThan(depths, vec4(kFar));
  const vec4 shares = mix(vec4(0), exp2(-vec4(dimming) / kStepsPerHalving), covers);
  const float alpha = uintBitsToFloat(pass.fragments.at[kFragmentPlanes * fragment + kColorPlane].a);
  const uint weight = floatBitsToUint(alpha * dot(shares, vec4(0.25)));
  setFragmentWord(fragment, kStopPlane, kStopWeight, weight);
  setFragmentWord(fragment, kStopPlane, kStopBehind, behind);
  const float meanDepth = dot(shares, mix(vec4(0), depths, covers)) / max(dot(shares, vec4(1)), kTiny);
  setFragmentWord(fragment, kSourcePlane, 3, floatBitsToUint(meanDepth));
  if (isNearest) pass.nearestFragments.at[pixel] = fragment;
}
