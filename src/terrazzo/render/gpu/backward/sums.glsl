// Sums in fixed point, which any number of threads add to. See kPartsPerStep.

bool skipsBackward() { return (pass.status.value.events & kSkipsBackward) != 0; }

ivec2 fixedPointOf(float steps) {
  const float kMostSteps = 1e9;
  steps = clamp(steps, -kMostSteps, kMostSteps);
  const float whole = roundEven(steps);
  return ivec2(whole, roundEven((steps - whole) * kPartsPerStep));
}

float stepsOf(ivec2 sum) { return float(sum.x) + float(sum.y) / kPartsPerStep; }

void addToSum(Ints sums, uint index, ivec2 term) {
  if (term.x != 0) atomicAdd(sums.at[2 * index], term.x);
  if (term.y != 0) atomicAdd(sums.at[2 * index + 1], term.y);
}

void addToSum(Ints sums, uint index, float steps) { addToSum(sums, index, fixedPointOf(steps)); }

// Adds up the first `count` values over the subgroup, and adds the totals to the sums from `first` on. In each round,
// two lanes swap half of their values, so that twelve values take 13 shuffles on 32 lanes, and not 60. Each total ends
// in a lane of its own, and so one atomic instruction adds them all.
void addOverSubgroup(Ints sums, uint first, float values[16], uint count, float scale) {
  const uint lane = gl_SubgroupInvocationID;
  uint left = count;
  [[unroll]] for (uint bit = 1; bit <= 64; bit *= 2) {
    if (bit >= kLanes) continue;
    const bool takesSecond = (lane & bit) != 0;
    [[unroll]] for (uint i = 0; i < 8; ++i) {
      if (2 * i >= left) continue;
      const float one = values[2 * i];
      const float other = 2 * i + 1 < left ? values[2 * i + 1] : one;
      values[i] = (takesSecond ? other : one) + subgroupShuffleXor(takesSecond ? one : other, bit);
    }
    left = divideUp(left, 2);
  }
  // The totals repeat after this many lanes. If they do, the second set adds the parts of a step.
  const uint period = count <= 4 ? 4 : 16;
  if (kLanes >= 2 * period) {
    const ivec2 total = fixedPointOf(values[0] * scale);
    const uint part = lane / period;
    if (lane % period < count && part < 2)
      atomicAdd(sums.at[2 * (first + lane % period) + part], part == 0 ? total.x : total.y);
    return;
  }
  [[unroll]] for (uint i = 0; i < 4; ++i) {
    if (i < left && i * kLanes + lane < count) addToSum(sums, first + i * kLanes + lane, values[i] * scale);
  }
}

// Returns how many sums a splat of this pass has.
uint sumsPerSplat() {
  if (kLearnedTriangles) return kSolidTriangles ? kSolidSums : kTriangleSums;
  return kSurfaces ? kGaussianSums : kPlainGaussianSums;
}

// Reads the sums of one splat, and returns whether any has been added to.
bool readSums(Ints sums, uint index, out ivec2 found[kTriangleSums]) {
  uvec4 bits = uvec4(0);
  [[unroll]] for (uint i = 0; i < kTriangleSums / 2; ++i) {
    const uvec4 two = 2 * i < sumsPerSplat() ? Uvec4s(sums).at[index * (sumsPerSplat() / 2) + i] : uvec4(0);
    found[2 * i] = ivec2(two.xy);
    found[2 * i + 1] = ivec2(two.zw);
    bits |= two;
  }
  return bits != uvec4(0);
}

// Whoever reads a sum sets it to zero again, which is cheaper than clearing those of all splats in every step.
void clearSums(Ints sums, uint index) {
  [[unroll]] for (uint i = 0; i < kTriangleSums / 2; ++i) {
    if (2 * i < sumsPerSplat()) Uvec4s(sums).at[index * (sumsPerSplat() / 2) + i] = uvec4(0);
  }
}

struct SplatSums {
  float of[kTriangleSums];
};

vec3 vectorAt(SplatSums sums, uint first) { return vec3(sums.of[first], sums.of[first + 1], sums.of[first + 2]); }

// Reads and clears the sums of one splat, and returns whether it has any. `unit` is that of the FrameGradient.
bool takeSums(Ints sums, uint index, float sumScale, float unit, out SplatSums taken) {
  ivec2 found[kTriangleSums];
  if (!readSums(sums, index, found)) return false;
  clearSums(sums, index);
  [[unroll]] for (uint i = 0; i < kTriangleSums; ++i)
    taken.of[i] = stepsOf(found[i]) * ((i == kWeightSum || i == kPeakWeightSum ? 1 : unit) / sumScale);
  return true;
}

// The gradients with respect to a splat's centre, and to rotating it about that centre, in the camera's frame.
struct RigidGradient {
  vec3 center;
  vec3 rotation;
};
