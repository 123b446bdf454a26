// The sort keys, and the helpers that the kernels of the depth sort and tile binning share.

const uint kKeysPerBlock = kThreads * kKeysPerThread;

// Returns the nearest depth's bits, and the right shift that makes the farthest depth fit in kCoarseKeyBits.
uvec2 coarseningOf(StatusPointer status) {
  const uint nearest = status.value.nearestKey;
  return uvec2(nearest, max(findMSB(status.value.farthestKey - nearest) + 1 - int(kCoarseKeyBits), 0));
}

uint coarsened(uint key, uvec2 coarsening) { return (key - coarsening.x) >> coarsening.y; }

// Returns where the range of an entry's bin lies in pass.binRanges, taken as single words.
uint rangeOf(uint key) { return 2 * binIndex(viewIn(key), withoutView(key)); }

uint splatsInView() { return min(pass.splatCounter.value.count, pass.splatCapacity); }
