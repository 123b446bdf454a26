// Coverage tests, which find the blocks and samples of a bin that a triangle covers.
#if defined(TERRAZZO_COVERAGE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_COVERAGE_INL_H
#undef TERRAZZO_COVERAGE_INL_H
#else
#define TERRAZZO_COVERAGE_INL_H
#endif

#include "terrazzo/render/cpu/mesh/blocks-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

TERRAZZO_LANEWISE uint32_t columnsOf(const Rectangle& blocks) {
  return ((2U << blocks.right) - 1) >> blocks.left << blocks.left;
}

TERRAZZO_LANEWISE SampleMask atSample(const Mask& lanes, int sample) {
  return SampleMask{laneBits(lanes)} << (sample * kLanes);
}

// Returns the covered samples. Floats decide, except for the rare sample that lies almost exactly on an edge.
template <int kCount = kSamples, class Block>
TERRAZZO_LANEWISE SampleMask coverage(const Block& pixels, const Bin& bin, int block) {
  const std::array<Plane, 3>& sides = pixels.triangle.sides;
  SampleMask surely = 0;
  SampleMask perhaps = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kCount; ++s) {
    const Floats inside = min(min(valueAtSample(pixels, sides[0], s), valueAtSample(pixels, sides[1], s)),
                              valueAtSample(pixels, sides[2], s));
    surely |= atSample(inside > kSideTolerance, s);
    perhaps |= atSample(inside > -kSideTolerance, s);
  }
  if (HWY_LIKELY(surely == perhaps)) return surely;
  return surely |
         exactCoverage(pixels.triangle, bin.draws->view.curved ? &bin.rays : nullptr, block, perhaps & ~surely);
}

template <class Block>
HWY_NOINLINE SampleMask beyondNearPlane(const Block pixels) {
  SampleMask beyond = 0;
  for (int s = 0; s < kSamples; ++s) {
    const Floats nearness = nearnessAtSample(pixels, s);
    beyond |= atSample((nearness > 0.0F) & (nearness < 1 / pixels.triangle.draw->placement.nearPlane), s);
  }
  return beyond;
}

// Narrows `touched` to the blocks of a row that the triangle may touch, and finds those that it fills.
template <class Block>
TERRAZZO_LANEWISE void classifyRow(const Block& first, uint32_t& touched, uint32_t& filled) {
  filled = touched;
#pragma GCC unroll 3
  for (const Plane& side : first.triangle.sides) {
    const Spread<Floats> spread = first.spreadAlongRow(side);
    touched &= laneBits(spread.middle > -spread.reach - 2 * kSideTolerance);
    filled &= laneBits(spread.middle > spread.reach + 2 * kSideTolerance);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
