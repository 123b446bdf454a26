// One stable pass of a radix sort is three kernels: count, scan and scatter. No workgroup waits for another, which some
// GPUs could not do.

TERRAZZO_CALL(SortCall);

uint keyCount() { return min(call.counter.value.count, call.capacity); }

// For digitOf().
uvec2 digitScale() { return (isNull(call.keyRange) ? uvec2(0) : coarseningOf(call.keyRange)) + uvec2(0, call.shift); }

uint digitOf(uint key, uvec2 scale) { return coarsened(key, scale) % kDigits; }
