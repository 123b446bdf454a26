// Sums over a workgroup. All of its threads must call these together.

shared uint subgroupSums[kSubgroups];
shared uint firstReserved;

// The sum of `value` over the threads before this one.
uint sumBefore(uint value, out uint total) {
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

// Takes `count` places at the end of a list with one atomic addition, and returns the first. Call sumBefore() between
// two calls, whose barriers keep them apart.
uint reserve(CounterPointer counter, uint count, uint itemsPerBlock) {
  if (threadIndex() == 0 && count > 0) {
    firstReserved = atomicAdd(counter.value.count, count);
    extendDispatch(counter, firstReserved + count, itemsPerBlock);
  }
  barrier();
  return firstReserved;
}
