// A fragment is what one triangle gives to one pixel. It has kFragmentPlanes of 16 bytes.

const uint kDepthsPlane = 0;      // of its four samples; kFar where it has none, or an opaque one hides it
const uint kSourcePlane = 1;      // its triangle's rank, its pixel, and the next fragment in that pixel's list
const uint kColorPlane = 2;       // with alpha
const uint kSuccessorsPlane = 3;  // for each sample, the fragment that lies behind it

vec4 depthsOfFragment(uint fragment) {
  return uintBitsToFloat(pass.fragments.at[kFragmentPlanes * fragment + kDepthsPlane]);
}

// Returns the share of its pixel that a fragment with these depths covers.
float coverageOf(vec4 depths) { return dot(vec4(lessThan(depths, vec4(kFar))), vec4(0.25)); }

// Returns false if there is no room. The host then draws the frame again.
bool addFragment(uvec2 pixel, uint rank, vec4 depths) {
  const uint fragment = atomicAdd(pass.fragmentCounter.value.count, 1);
  if (fragment >= kLongestList) {
    // A count that wrapped around would reuse fragments, and close the lists into cycles.
    atomicMin(pass.fragmentCounter.value.count, kLongestList);
    atomicOr(pass.status.value.events, kListTooLong);
  }
  if (fragment >= pass.fragmentCapacity) return false;
  if (fragment % kThreads == 0) extendDispatch(pass.fragmentCounter, fragment + 1, kThreads);
  const uint next = atomicExchange(pass.fragmentLists.at[pixelIndex(pixel)], fragment);
  pass.fragments.at[kFragmentPlanes * fragment + kDepthsPlane] = floatBitsToUint(depths);
  pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane] = uvec4(rank, packPair(pixel), next, 0);
  return true;
}
