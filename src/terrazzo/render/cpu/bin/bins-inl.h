// The SIMD part of tile binning. It adds groups of primitives of any kind to the bins that their bounds overlap.
#if defined(TERRAZZO_BINS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_BINS_INL_H
#undef TERRAZZO_BINS_INL_H
#else
#define TERRAZZO_BINS_INL_H
#endif

#include <bit>

#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// A Rectangle in each lane.
struct Rectangles {
  Floats left;
  Floats top;
  Floats right;
  Floats bottom;
};

// Returns the lanes whose rectangles hold a packedBin(). Outside one, a half of a difference is negative.
TERRAZZO_LANEWISE uint32_t overlaps(const BinnedGroup& group, int32_t bin) {
  constexpr auto kSigns = static_cast<int32_t>(0x80008000);
  return laneBits((((bin - Ints(group.first)) | (Ints(group.last) - bin)) & kSigns) == 0);
}

// Queues groups, and bins many at a time. Which bins a group overlaps is known only at the end of its projection, so to
// branch on that at once would keep the processor from starting on the next group.
class Binner {
 public:
  explicit Binner(BinLists& lists) : lists_(lists) {}

  // In the lanes of `live`, which must not be empty, `pixels` must lie inside the image.
  TERRAZZO_LANEWISE void add(const Rectangles& pixels, const Ints& keys, int firstSlot, const Mask& live) {
    if (HWY_UNLIKELY(count_ == kQueued)) flush();
    const auto binsOf = [](const Floats& x, const Floats& y) HWY_ATTR {
      return shiftLeft<kBinRowShift>(rounded(floor(y * (1.0F / kBinHeight)))) | rounded(floor(x * (1.0F / kBinWidth)));
    };
    BinnedGroup& group = groups_[count_++];
    store(select(live, binsOf(pixels.left, pixels.top), Ints(kNoBin)), group.first);
    store(onlyWhere(live, binsOf(pixels.right, pixels.bottom)), group.last);
    store(keys, group.keys);
    store(Ints(kLaneIndices) + firstSlot, group.slots);
  }

  // Call this after the last add().
  void flush();

 private:
  static constexpr int kQueued = 32;

  BinLists& lists_;
  int count_ = 0;
  std::array<BinnedGroup, kQueued> groups_;
};

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
