// The depth sort, which orders each bin's splats front to back. It also orders a bin's triangles, by slot.
#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <span>
#include <vector>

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

// One bin's entries, and the memory to sort them in. They are sorted on demand, from the front, since a bin often
// becomes opaque long before its last splat.
struct SortedEntries {
  // This many entries follow the end, so that loops need no special last iteration. Each repeats one of the bin's.
  static constexpr size_t kPadding = 128;

  size_t count = 0;
  size_t inOrder = 0;  // so many are in their final places
  RankTies rankTies;   // may be empty if keys never tie
  Buffer<Entry> entries;
  Buffer<Entry> spare;
  std::vector<size_t> splits;  // the ends of the unsorted parts, farthest first
  Pool<Tie> ties;
  Pool<uint32_t> tiedPlaces;
  double sortingTime = 0;  // accumulates

  bool empty() const { return count == 0; }
  const Entry* begin() const { return entries.data(); }
  const Entry* end() const { return entries.data() + count; }

  void assign(std::span<const Entry> sorted) {
    count = inOrder = sorted.size();
    if (empty()) return;
    entries.makeRoom(count + kPadding);
    std::fill_n(std::ranges::copy(sorted, entries.data()).out, kPadding, sorted.back());
  }
};

// Gathers bin (x, y) from all lists, in no order.
void gatherEntries(std::span<const BinLists> lists, int x, int y, SortedEntries& sorted);

// Puts at least the first `count` entries, or all, in their order by key. That order does not depend on which list had
// which entry.
void sortEntries(SortedEntries& sorted, size_t count = std::numeric_limits<size_t>::max());

}  // namespace terrazzo::cpu
