// A fragment is what one triangle gives to one pixel. It has kFragmentPlanes of 16 bytes.

const uint kDepthsPlane = 0;  // of its four samples; kFar where it has none, or an opaque one hides it
// Its triangle's rank, its pixel, the next fragment in that pixel's list, and the mean depth of its samples.
const uint kSourcePlane = 1;
const uint kColorPlane = 2;  // with alpha
const uint kStopPlane = 3;

// The words of the last plane. The first three are as in cpu::Stop.
const uint kStopDepth = 0;
const uint kStopWeight = 1;
const uint kStopLight = 2;
const uint kStopBehind = 3;  // the next fragment by that depth

// Other threads may be reading the plane's other words.
void setFragmentWord(uint fragment, uint plane, uint word, uint value) {
  Uints(pass.fragments).at[4 * (kFragmentPlanes * fragment + plane) + word] = value;
}

struct Stop {
  float depth;
  float weight;
  float light;
  uint behind;
};

Stop stopOf(uint fragment) {
  const uvec4 words = pass.fragments.at[kFragmentPlanes * fragment + kStopPlane];
  return Stop(uintBitsToFloat(words.x), uintBitsToFloat(words.y), uintBitsToFloat(words.z), words.w);
}

vec4 depthsOfFragment(uint fragment) {
  return uintBitsToFloat(pass.fragments.at[kFragmentPlanes * fragment + kDepthsPlane]);
}

// Returns the share of its pixel that a fragment with these depths covers.
float coverageOf(vec4 depths) { return dot(vec4(lessThan(depths, vec4(kFar))), vec4(0.25)); }

// If there is no room, the host draws the frame again.
void addFragment(uvec2 pixel, uint rank, vec4 depths) {
  const uint fragment = atomicAdd(pass.fragmentCounter.value.count, 1);
  if (fragment >= kLongestList) {
    // A count that wrapped around would reuse fragments, and close the lists into cycles.
    atomicMin(pass.fragmentCounter.value.count, kLongestList);
    atomicOr(pass.status.value.events, kListTooLong);
  }
  if (fragment >= pass.fragmentCapacity) return;
  if (fragment % kThreads == 0) extendDispatch(pass.fragmentCounter, fragment + 1, kThreads);
  const uint next = atomicExchange(pass.fragmentLists.at[pixelIndex(pixel)], fragment);
  pass.fragments.at[kFragmentPlanes * fragment + kDepthsPlane] = floatBitsToUint(depths);
  pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane] = uvec4(rank, packPair(amongViews(pixel)), next, 0);
}
