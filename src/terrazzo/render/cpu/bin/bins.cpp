#include "terrazzo/render/cpu/bin/bins.h"

namespace terrazzo::cpu {

void BinLists::reset(int across, int down) {
  binsAcross_ = across;
  bins_.assign(static_cast<size_t>(across) * down, {});
  wide_.clear();
  pagesUsed_ = 0;
}

size_t BinLists::size(int x, int y) const {
  const Bin& bin = bins_[y * binsAcross_ + x];
  return bin.last == nullptr ? 0 : bin.inEarlierPages + bin.last->count;
}

void BinLists::addPage(Bin& bin) {
  if (pagesUsed_ == slabs_.size() * kPagesPerSlab) slabs_.emplace_back(kPagesPerSlab);
  Page& page = slabs_[pagesUsed_ / kPagesPerSlab][pagesUsed_ % kPagesPerSlab];
  ++pagesUsed_;
  page.count = 0;
  page.previous = bin.last;
  if (bin.last != nullptr) bin.inEarlierPages += bin.last->count;
  bin.last = &page;
}

}  // namespace terrazzo::cpu
