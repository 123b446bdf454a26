// Counts the digits of a block of keys, for one pass of the radix sort. All threads of the workgroup call both
// functions together, with a barrier between the two.

shared uint tally[kDigits];

void clearTally() {
  for (uint digit = threadIndex(); digit < kDigits; digit += kThreads) tally[digit] = 0;
}

// `own` has kNone for a key that is dropped, and otherwise values below `digits`.
void storeHistogram(uint own[kKeysPerThread], Uints histograms, uint digits, uint block, uint blocks) {
  [[unroll]] for (uint i = 0; i < kKeysPerThread; ++i) {
    if (own[i] != kNone) atomicAdd(tally[own[i]], 1);
  }
  barrier();
  for (uint digit = threadIndex(); digit < digits; digit += kThreads)
    histograms.at[digit * blocks + block] = tally[digit];
}
