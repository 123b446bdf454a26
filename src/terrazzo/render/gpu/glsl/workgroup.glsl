// Prefix sums and list allocation over a workgroup. All of its threads must call these together.

shared uint subgroupSums[kSubgroups];
shared uint firstReserved;

// Returns the sum of `value` over the threads before this one, and sets `total` to the sum over all.
uint exclusiveSum(uint value, out uint total) {
  const uint upToHere = subgroupInclusiveAdd(value);
  barrier();  // The last call may still be reading.
  if (gl_SubgroupInvocationID == kLanes - 1) subgroupSums[gl_SubgroupID] = upToHere;
  barrier();
  uint before = upToHere - value;
  total = 0;
  [[unroll]] for (uint subgroup = 0; subgroup < kSubgroups; ++subgroup) {
    if (subgroup < gl_SubgroupID) before += subgroupSums[subgroup];
    total += subgroupSums[subgroup];
  }
  return before;
}

// Reserves `count` places at the end of a list with one atomic addition, and returns the first. Call exclusiveSum()
// between two calls, since its barriers keep them apart.
uint reserve(CounterPointer counter, uint count, uint itemsPerBlock) {
  if (threadIndex() == 0 && count > 0) {
    firstReserved = atomicAdd(counter.value.count, count);
    extendDispatch(counter, firstReserved + count, itemsPerBlock);
  }
  barrier();
  return firstReserved;
}
