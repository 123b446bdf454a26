// The code that the radix sort's kernels share. One stable pass is three kernels: count, scan and scatter. No workgroup
// waits for another, since that hangs some GPUs.

TERRAZZO_CALL(SortCall);

uint keyCount() { return min(call.counter.value.count, call.capacity); }

// Returns the offset and the shift for digitOf().
uvec2 digitScale() { return (isNull(call.keyRange) ? uvec2(0) : coarseningOf(call.keyRange)) + uvec2(0, call.shift); }

uint keyOfItem(uvec2 item) { return kManyViews && call.byView != 0 ? viewIn(item.y) : item.x; }

uint digitOf(uint key, uvec2 scale) { return coarsened(key, scale) % kDigits; }
