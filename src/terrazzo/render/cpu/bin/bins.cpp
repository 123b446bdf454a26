#include "terrazzo/render/cpu/bin/bins.h"

namespace terrazzo::cpu {

void BinLists::reset(int across, int down) {
  binsAcross_ = across;
  lists_.assign(static_cast<size_t>(across) * down, {});
  wide_.clear();
  wideCount_ = 0;
  pagesUsed_ = 0;
}

void BinLists::addPage(List& list) {
  if (pagesUsed_ == slabs_.size() * kPagesPerSlab) slabs_.emplace_back(kPagesPerSlab);
  Page& page = slabs_[pagesUsed_ / kPagesPerSlab][pagesUsed_ % kPagesPerSlab];
  ++pagesUsed_;
  page.previous = list.last;
  page.inPrevious = list.inLast;
  list = {&page, 0, list.inEarlier + list.inLast};
}

void BinLists::addWide(Entry entry, const Rectangle& bins) {
  const size_t lane = wideCount_++ % kLanes;
  if (lane == 0) wide_.emplace_back().first.fill(kNoBin);
  BinnedGroup& group = wide_.back();
  group.first[lane] = packedBin(bins.left, bins.top);
  group.last[lane] = packedBin(bins.right, bins.bottom);
  group.keys[lane] = entry.key;
  group.slots[lane] = entry.slot;
}

}  // namespace terrazzo::cpu
