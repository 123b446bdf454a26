// Builds the levels of a depth pyramid from the depths of its blocks.
#include "terrazzo/render/cpu/cull/depth_pyramid.h"

#include <cassert>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/cull/depth_pyramid_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Sets each of `to` to the deepest of 2 x 2 cells in `upper` and `lower`, and returns the least result. It reads and
// writes whole vectors.
float widenRow(const float* upper, const float* lower, int count, float* to) {
  Floats least = std::numeric_limits<float>::infinity();
  for (int x = 0; x < count; x += kLanes) {
    const Floats own = loadUnaligned(upper + x);
    const Mask hasNext = Floats(kLaneNumbers) < static_cast<float>(count - 1 - x);
    const Floats next = onlyWhere(hasNext, max(loadUnaligned(upper + x + 1), loadUnaligned(lower + x + 1)));
    const Floats deepest = max(max(own, loadUnaligned(lower + x)), next);
    least = select(Floats(kLaneNumbers) < static_cast<float>(count - x), min(least, deepest), least);
    TERRAZZO_EACH_PART hn::StoreU(deepest.part[i], kFloat, to + x + i * kPartLanes);
  }
  return smallest(least);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(widenRow);

void DepthPyramid::resize(int width, int height) {
  columns_ = (width + kBlockSide - 1) / kBlockSide;
  rows_ = (height + kBlockSide - 1) / kBlockSide;
  stride_ = binsAcross(width) * kBlocksAcross;
  blocks_.resize(static_cast<size_t>(stride_) * (rows_ + (rows_ + 1) / 2) + kLanes);
  int size = 0;
  for (int level = 0; level < kLanes; ++level) {
    starts_[level] = size;
    strides_[level] = ((columns_ - 1) >> level) + 1;
    size += strides_[level] * (((rows_ - 1) >> level) + 1);
  }
  cells_.resize(size + kLanes);
  clear();
}

// A level's even cells are the next level before its widening. They are copied to scratch rows after the blocks, so the
// blocks stay unchanged.
void DepthPyramid::build() {
  assert(columns_ > 0 && "call resize() before build()");
  for (int level = 0; level < kLanes; ++level) {
    const int columns = strides_[level];
    const int rows = ((rows_ - 1) >> level) + 1;
    float* const narrow = &blocks_[level == 0 ? 0 : rows_ * stride()];
    for (int y = 0; level > 0 && y < rows; ++y) {
      const float* finer = &cells_[starts_[level - 1] + 2 * y * strides_[level - 1]];
      for (ptrdiff_t x = 0; x < columns; ++x) narrow[y * stride() + x] = finer[2 * x];
    }
    for (int y = 0; y < rows; ++y) {
      const float least =
          HWY_DYNAMIC_DISPATCH(widenRow)(&narrow[y * stride()], &narrow[std::min(y + 1, rows - 1) * stride()], columns,
                                         &cells_[starts_[level] + y * columns]);
      nearest_ = std::min(nearest_, least);
    }
  }
}

}  // namespace terrazzo::cpu
#endif
