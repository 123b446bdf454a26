#include "terrazzo/io/formats/sog/nearest.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/io/formats/sog/nearest_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace terrazzo::sog::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A lane is a point, so no sum crosses lanes, and the result does not depend on the width of a vector.
using Floats = hn::CappedTag<float, kPointsPerBlock>;
using Labels = hn::RebindToUnsigned<Floats>;

// Enough independent sums to hide the latency of a multiply-add, and few enough for 16 registers.
constexpr size_t kCentroidsAtOnce = 8;

template <size_t Count>
HWY_INLINE void tryCentroids(const float* points, size_t dimensions, const float* centroids, uint32_t firstLabel,
                             hn::Vec<Floats>& nearest, hn::Vec<Labels>& labels) {
  hn::Vec<Floats> sums[Count];
#pragma GCC unroll 8
  for (size_t i = 0; i < Count; ++i) sums[i] = hn::Zero(Floats());
  for (size_t dimension = 0; dimension < dimensions; ++dimension) {
    const auto coordinates = hn::LoadU(Floats(), points + dimension * kPointsPerBlock);
#pragma GCC unroll 8
    for (size_t i = 0; i < Count; ++i) {
      const auto difference = hn::Sub(coordinates, hn::Set(Floats(), centroids[i * dimensions + dimension]));
      sums[i] = hn::MulAdd(difference, difference, sums[i]);
    }
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < Count; ++i) {
    const auto nearer = hn::Lt(sums[i], nearest);
    nearest = hn::IfThenElse(nearer, sums[i], nearest);
    labels = hn::IfThenElse(hn::RebindMask(Labels(), nearer), hn::Set(Labels(), firstLabel + i), labels);
  }
}

void findNearer(std::span<const float> blocks, size_t dimensions, std::span<const float> centroids, uint32_t firstLabel,
                std::span<float> squaredDistances, std::span<uint32_t> labels) {
  const size_t count = centroids.size() / dimensions;
  for (size_t point = 0; point < labels.size(); point += hn::Lanes(Floats())) {
    const size_t lane = point % kPointsPerBlock;
    const float* points = &blocks[(point - lane) * dimensions + lane];
    auto nearest = hn::LoadU(Floats(), &squaredDistances[point]);
    auto label = hn::LoadU(Labels(), &labels[point]);
    size_t next = 0;
    for (; next + kCentroidsAtOnce <= count; next += kCentroidsAtOnce) {
      tryCentroids<kCentroidsAtOnce>(points, dimensions, &centroids[next * dimensions], firstLabel + next, nearest,
                                     label);
    }
    for (; next < count; ++next) {
      tryCentroids<1>(points, dimensions, &centroids[next * dimensions], firstLabel + next, nearest, label);
    }
    hn::StoreU(nearest, Floats(), &squaredDistances[point]);
    hn::StoreU(label, Labels(), &labels[point]);
  }
}

}  // namespace terrazzo::sog::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::sog {

HWY_EXPORT(findNearer);

void findNearer(std::span<const float> blocks, size_t dimensions, std::span<const float> centroids, uint32_t firstLabel,
                std::span<float> squaredDistances, std::span<uint32_t> labels) {
  HWY_DYNAMIC_DISPATCH(findNearer)(blocks, dimensions, centroids, firstLabel, squaredDistances, labels);
}

}  // namespace terrazzo::sog
#endif
