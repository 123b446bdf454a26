// A sum of floats over a workgroup, in an order that repeats. All of its threads must call it together.

shared vec4 subgroupTotals[kSubgroups];

vec4 workgroupSum(vec4 value) {
  const vec4 own = subgroupAdd(value);
  barrier();  // The last call may still be reading.
  if (gl_SubgroupInvocationID == 0) subgroupTotals[gl_SubgroupID] = own;
  barrier();
  vec4 total = vec4(0);
  [[unroll]] for (uint subgroup = 0; subgroup < kSubgroups; ++subgroup)
    total += subgroupTotals[subgroup];
  return total;
}
