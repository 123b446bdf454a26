// Bins the queued groups. They become one list of (group, bin) pairs, so that no loop depends on a group's size.
#include <bit>

#include "terrazzo/core/image.h"
#include "terrazzo/render/cpu/bin/bins.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/bin/binner_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bin/bins-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// A pair is a packedBin(), with the group's place in the queue above its row.
constexpr int kQueueShift = 26;
static_assert(binsDown(kMaxImageSide) <= 1 << (kQueueShift - kBinRowShift));
constexpr int32_t kColumnMask = (1 << kBinRowShift) - 1;

// For each width, the packedBin() of the first sixteen bins of a rectangle that starts at (0, 0).
constexpr auto kBinsOfRectangle = [] {
  std::array<IntLanes, kLanes + 1> table{};
  for (int width = 1; width <= kLanes; ++width)
    table[width] = makeLanes<int32_t>([&](int lane) { return packedBin(lane % width, lane / width); });
  return table;
}();

constexpr Rectangle unpacked(int32_t first, int32_t last) {
  return {first & kColumnMask, first >> kBinRowShift, last & kColumnMask, last >> kBinRowShift};
}

TERRAZZO_LANEWISE Rectangle boundsOf(const BinnedGroup& group) {
  const Ints first = group.first;
  const Ints last = group.last;
  return {static_cast<int>(smallest(toFloats(first & kColumnMask))),
          static_cast<int>(smallest(toFloats(shiftRight<kBinRowShift>(first)))),
          static_cast<int>(largest(toFloats(last & kColumnMask))),
          static_cast<int>(largest(toFloats(shiftRight<kBinRowShift>(last))))};
}

HWY_NOINLINE void addLaneByLane(const BinnedGroup& group, BinLists& lists) {
  // Most lanes overlap one bin. They get a loop of their own, with no branch to mispredict.
  const uint32_t single = laneBits(Ints(group.first) == group.last);
  for (uint32_t rest = single; rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    const Rectangle bin = unpacked(group.first[lane], group.first[lane]);
    lists.add({group.keys[lane], group.slots[lane]}, bin.left, bin.top);
  }
  for (uint32_t rest = laneBits(Ints(group.first) < group.last); rest != 0; rest &= rest - 1) {
    const int lane = std::countr_zero(rest);
    lists.add({group.keys[lane], group.slots[lane]}, unpacked(group.first[lane], group.last[lane]));
  }
}

}  // namespace

void Binner::flush() {
  constexpr int kAhead = 2 * kLanes;
  static_assert(kQueued <= 1 << (31 - kQueueShift));
  std::array<Rectangle, kQueued> bounds;
  for (int index = 0; index < count_; ++index) bounds[index] = boundsOf(groups_[index]);

  std::array<int32_t, size_t{kQueued} * kLanes> pairs;
  int32_t* end = pairs.data();
  for (int index = 0; index < count_; ++index) {
    const Rectangle& bins = bounds[index];
    if (HWY_UNLIKELY(bins.width() * bins.height() > kLanes)) {
      addLaneByLane(groups_[index], lists_);
      continue;
    }
    IntLanes own;
    store(kBinsOfRectangle[bins.width()] + Ints(index << kQueueShift | packedBin(bins.left, bins.top)), own);
    std::memcpy(end, &own, sizeof own);
    end += ptrdiff_t{bins.width()} * bins.height();
  }

  for (const int32_t* pair = pairs.data(); pair != end; ++pair) {
    const BinnedGroup& group = groups_[*pair >> kQueueShift];
    const int32_t bin = *pair & ((1 << kQueueShift) - 1);
    const uint32_t lanes = overlaps(group, bin);
    BinLists::List& list = lists_.listWithRoom(bin & kColumnMask, bin >> kBinRowShift);
    int32_t* const keys = &list.last->keys[list.inLast];
    int32_t* const slots = &list.last->slots[list.inLast];
    list.inLast += std::popcount(lanes);
    __builtin_prefetch(keys + kAhead);
    __builtin_prefetch(slots + kAhead);
    storeChosen(group.keys, lanes, keys);
    storeChosen(group.slots, lanes, slots);
  }
  count_ = 0;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
