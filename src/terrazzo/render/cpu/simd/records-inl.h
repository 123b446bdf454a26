// Stores sixteen records of four or eight floats side by side, in whole vectors. Narrower stores would fill the
// processor's store queue while their cache lines are fetched.
#if defined(TERRAZZO_RECORDS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_RECORDS_INL_H
#undef TERRAZZO_RECORDS_INL_H
#else
#define TERRAZZO_RECORDS_INL_H
#endif

#include <hwy/cache_control.h>

#include "terrazzo/render/cpu/simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

inline void storeRecords(const Quads& quads, float* to, bool /*bypassesCache*/ = false) { storeQuads(quads, to, 4); }

inline void storeRecords(const Quads& first, const Quads& second, float* to, bool /*bypassesCache*/) {
  storeQuads(first, to, 8);
  storeQuads(second, to + 4, 8);
}

#else

inline constexpr int kQuadsPerVector = kPartLanes / 4;

// In each part, value k of the result holds the quads of the k-th quarter of that part's lanes.
TERRAZZO_LANEWISE Quads inMemoryOrder(Quads quads) {
  if constexpr (kQuadsPerVector > 1) {
    static constexpr IntLanes kOrder =
        makeLanes<int32_t>([](int lane) { return lane % 4 * kQuadsPerVector + lane / 4; });
    const auto order = hn::SetTableIndices(kFloat, kOrder.data());
#pragma GCC unroll 4
    for (Floats& value : quads.value) TERRAZZO_EACH_PART value.part[i] = hn::TableLookupLanes(value.part[i], order);
  }
  return transposed(quads);
}

TERRAZZO_LANEWISE void storePart(hn::Vec<FloatTag> values, float* to, bool bypassesCache) {
  bypassesCache ? hn::Stream(values, kFloat, to) : hn::Store(values, kFloat, to);
}

// In both overloads, `to` must be aligned to a cache line. After stores that bypass the cache, call hwy::FlushStream()
// before another thread reads them.
TERRAZZO_LANEWISE void storeRecords(const Quads& quads, float* to, bool bypassesCache = false) {
  const Quads rows = inMemoryOrder(quads);
  TERRAZZO_EACH_PART {
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) storePart(rows.value[k].part[i], to + ptrdiff_t{4 * i + k} * kPartLanes, bypassesCache);
  }
}

TERRAZZO_LANEWISE void storeRecords(const Quads& first, const Quads& second, float* to, bool bypassesCache) {
  // Of every four lanes, the first two become one cache line of `lower`, and the others one of `upper`.
  Quads lower;
  Quads upper;
#pragma GCC unroll 4
  for (int k = 0; k < 4; ++k) {
    TERRAZZO_EACH_PART {
      lower.value[k].part[i] = hn::InterleaveLower(kFloat, first.value[k].part[i], second.value[k].part[i]);
      upper.value[k].part[i] = hn::InterleaveUpper(kFloat, first.value[k].part[i], second.value[k].part[i]);
    }
  }
  lower = inMemoryOrder(lower);
  upper = inMemoryOrder(upper);
  TERRAZZO_EACH_PART {
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) {
      const ptrdiff_t quad = i * kPartLanes + k * kQuadsPerVector;
      float* const place = to + quad / 4 * 32 + quad % 4 * 4;
      storePart(lower.value[k].part[i], place, bypassesCache);
      storePart(upper.value[k].part[i], place + kLanes, bypassesCache);
    }
  }
}

#endif

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
