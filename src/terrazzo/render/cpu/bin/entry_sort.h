// The depth sort, which orders each bin's splats front to back. It also orders a bin's triangles, by slot.
#pragma once

#include <algorithm>
#include <functional>
#include <span>

#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/cpu/pool.h"

namespace terrazzo::cpu {

// An entry whose key equals another's. The lower rank goes first.
struct Tie {
  int64_t rank;
  Entry entry;
};

// Fills in the ranks. It takes all ties at once, so that their cache misses overlap.
using RankTies = std::function<void(std::span<Tie>)>;

// One bin's entries in order, and the memory to sort them in.
struct SortedEntries {
  // The last entry is repeated this often after the end, so that loops need no special last iteration.
  static constexpr size_t kPadding = 128;

  size_t count = 0;
  Buffer<Entry> entries;
  Buffer<Entry> spare;
  Pool<Tie> ties;
  Pool<uint32_t> tiedPlaces;

  bool empty() const { return count == 0; }
  const Entry* begin() const { return entries.data(); }
  const Entry* end() const { return entries.data() + count; }

  void assign(std::span<const Entry> sorted) {
    count = sorted.size();
    if (empty()) return;
    entries.makeRoom(count + kPadding);
    std::fill_n(std::ranges::copy(sorted, entries.data()).out, kPadding, sorted.back());
  }
};

// Gathers bin (x, y) from all lists, and sorts it by key. The result does not depend on which list had which entry.
void sortEntries(std::span<const BinLists> lists, int x, int y, const RankTies& rankTies, SortedEntries& sorted);

}  // namespace terrazzo::cpu
