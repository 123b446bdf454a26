// What the kernels that sort and bin have in common.

const uint kKeysPerBlock = kThreads * kKeysPerThread;

// The bits of the nearest depth, and how many low bits must go for the farthest to fit kCoarseKeyBits.
uvec2 coarseningOf(StatusPointer status) {
  const uint nearest = status.value.nearestKey;
  return uvec2(nearest, max(findMSB(status.value.farthestKey - nearest) + 1 - int(kCoarseKeyBits), 0));
}

uint coarsened(uint key, uvec2 coarsening) { return (key - coarsening.x) >> coarsening.y; }

uint splatsInView() { return min(pass.splatCounter.value.count, pass.splatCapacity); }
