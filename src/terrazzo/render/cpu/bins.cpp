#include "terrazzo/render/cpu/bins.h"

namespace terrazzo::cpu {

void BinLists::reset(int binsAcross, int binsDown) {
  binsAcross_ = binsAcross;
  bins_.assign(static_cast<size_t>(binsAcross) * binsDown, {});
  wide_.clear();
  pagesUsed_ = 0;
}

size_t BinLists::size(int x, int y) const {
  const Bin& bin = bins_[y * binsAcross_ + x];
  return bin.last == nullptr ? 0 : bin.inEarlierPages + bin.last->count;
}

void BinLists::appendTo(std::vector<Entry>& entries, int x, int y) const {
  entries.resize(entries.size() + size(x, y));
  Entry* next = entries.data() + entries.size();
  for (const Page* page = bins_[y * binsAcross_ + x].last; page != nullptr; page = page->previous) {
    const int count = page->count;
    next -= count;
    for (int i = 0; i < count; ++i) next[i] = {page->keys[i], page->slots[i]};
  }
  for (const WideEntry& wide : wide_) {
    if (wide.bins.contains(x, y)) entries.push_back(wide.entry);
  }
}

void BinLists::addPage(Bin& bin) {
  if (pagesUsed_ == pages_.size()) pages_.emplace_back();
  Page& page = pages_[pagesUsed_++];
  page.count = 0;
  page.previous = bin.last;
  if (bin.last != nullptr) bin.inEarlierPages += bin.last->count;
  bin.last = &page;
}

}  // namespace terrazzo::cpu
