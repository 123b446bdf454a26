// The SIMD part of tile binning. It adds a group of primitives of any kind to the bins that their bounds overlap.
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

inline HWY_NOINLINE void addLaneByLane(const Rectangles& bins, const Ints& keys, int firstSlot, uint32_t lanes,
                                       BinLists& lists) {
  IntLanes left, top, right, bottom, key;
  store(rounded(bins.left), left);
  store(rounded(bins.top), top);
  store(rounded(bins.right), right);
  store(rounded(bins.bottom), bottom);
  store(keys, key);
  // Most lanes overlap one bin. They get a loop of their own, with no branch to mispredict.
  const uint32_t several = lanes & laneBits((bins.left < bins.right) | (bins.top < bins.bottom));
  for (uint32_t rest = lanes & ~several; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    lists.add({key[lane], firstSlot + lane}, left[lane], top[lane]);
  }
  for (uint32_t rest = several; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    lists.add({key[lane], firstSlot + lane}, {left[lane], top[lane], right[lane], bottom[lane]});
  }
}

// In the lanes of `live`, `pixels` must lie inside the image. Most groups are small on the screen, and then looping
// over their few bins is faster than looping over their lanes.
TERRAZZO_LANEWISE void addToBins(const Rectangles& pixels, const Ints& keys, int firstSlot, const Mask& live,
                                 BinLists& lists) {
  constexpr int kFewBins = 6;
  const Rectangles bins{floor(pixels.left * (1.0F / kBinWidth)), floor(pixels.top * (1.0F / kBinHeight)),
                        floor(pixels.right * (1.0F / kBinWidth)), floor(pixels.bottom * (1.0F / kBinHeight))};
  constexpr float kBeyond = 1e6F;
  const Ints slots = Ints(kLaneIndices) + firstSlot;
  const int left = static_cast<int>(smallest(select(live, bins.left, kBeyond)));
  const int top = static_cast<int>(smallest(select(live, bins.top, kBeyond)));
  const int right = static_cast<int>(largest(onlyWhere(live, bins.right)));
  const int bottom = static_cast<int>(largest(onlyWhere(live, bins.bottom)));
  if ((right - left + 1) * (bottom - top + 1) > kFewBins)
    return addLaneByLane(bins, keys, firstSlot, laneBits(live), lists);
  for (int y = top; y <= bottom; ++y) {
    const Floats row = static_cast<float>(y);
    const Mask inRow = live & (bins.top <= row) & (bins.bottom >= row);
    for (int x = left; x <= right; ++x) {
      const Floats column = static_cast<float>(x);
      const Mask inBin = inRow & (bins.left <= column) & (bins.right >= column);
      BinLists::Page& page = lists.pageWithRoom(x, y);
      const int count = page.count;
      storeChosen(keys, laneBits(inBin), &page.keys[count]);
      storeChosen(slots, laneBits(inBin), &page.slots[count]);
      page.count = count + std::popcount(laneBits(inBin));
    }
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
