// The depth sort of one bin. Two radix passes sort by the leading bits in which the keys differ, and a comparison sort
// finishes the few runs that remain.
#include "terrazzo/render/cpu/bin/entry_sort.h"

#include <algorithm>
#include <bit>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/bin/entry_sort_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr size_t kFewEntries = 24;
constexpr int kMaxDigitBits = 11;  // both tables of counts fit the first-level cache
constexpr int kSpareBits = 8;      // key bits beyond log2 of the number of entries, so that runs are rare

struct KeyRange {
  int32_t low = std::numeric_limits<int32_t>::max();
  int32_t high = 0;
};

KeyRange collect(std::span<const BinLists> lists, int x, int y, SortedEntries& sorted) {
  size_t room = SortedEntries::kPadding;
  for (const BinLists& list : lists) room += list.size(x, y) + list.wide().size();
  sorted.entries.makeRoom(room);

  Entry* next = sorted.entries.data();
  KeyRange range;
  Ints low = range.low;
  Ints high = range.high;
  for (const BinLists& list : lists) {
    for (const BinLists::Page* page = list.lastPage(x, y); page != nullptr; page = page->previous) {
      if (page->previous != nullptr) prefetch(page->previous, sizeof *page);
      const int count = page->count;
      for (int i = 0; i < count; i += kLanes) {
        const Ints keys = loadUnaligned(&page->keys[i]);
        const Mask used = Ints(kLaneIndices) < count - i;
        low = select(used, min(low, keys), low);
        high = select(used, max(high, keys), high);
        storePairs(keys, loadUnaligned(&page->slots[i]), reinterpret_cast<int32_t*>(next + i));
      }
      next += count;
    }
    for (const BinLists::WideEntry& wide : list.wide()) {
      if (!wide.bins.contains(x, y)) continue;
      *next++ = wide.entry;
      range = {std::min(range.low, wide.entry.key), std::max(range.high, wide.entry.key)};
    }
  }
  sorted.count = next - sorted.entries.data();
  IntLanes lows;
  IntLanes highs;
  store(low, lows);
  store(high, highs);
  return {std::min(range.low, std::ranges::min(lows)), std::max(range.high, std::ranges::max(highs))};
}

// Returns how many low bits of (key - range.low) are left unsorted.
int sortByLeadingBits(const KeyRange range, SortedEntries& sorted) {
  const int digitBits = std::min<int>(kMaxDigitBits, (std::bit_width(sorted.count) + kSpareBits + 1) / 2);
  const int shift = std::max<int>(0, std::bit_width(static_cast<uint32_t>(range.high - range.low)) - 2 * digitBits);
  const uint32_t digits = 1U << digitBits;
  const auto lowDigit = [=](Entry entry) {
    return static_cast<uint32_t>(entry.key - range.low) >> shift & (digits - 1);
  };
  const auto highDigit = [=](Entry entry) {
    return static_cast<uint32_t>(entry.key - range.low) >> (shift + digitBits);
  };

  // The two histograms are interleaved, so that one 64-bit prefix sum turns both into offsets.
  std::array<std::array<uint32_t, 2>, 1 << kMaxDigitBits> starts;
  std::memset(starts.data(), 0, digits * sizeof starts[0]);
  sorted.spare.makeRoom(sorted.count);
  const std::span<Entry> list(sorted.entries.data(), sorted.count);
  const std::span<Entry> halfway(sorted.spare.data(), sorted.count);
#pragma GCC unroll 4
  for (const Entry entry : list) {
    ++starts[lowDigit(entry)][0];
    ++starts[highDigit(entry)][1];
  }
  uint64_t sums = 0;
#pragma GCC unroll 4
  for (uint32_t digit = 0; digit < digits; ++digit) {
    const auto counts = std::bit_cast<uint64_t>(starts[digit]);
    std::memcpy(&starts[digit], &sums, sizeof sums);
    sums += counts;
  }
#pragma GCC unroll 4
  for (const Entry entry : list) halfway[starts[lowDigit(entry)][0]++] = entry;
#pragma GCC unroll 4
  for (const Entry entry : halfway) list[starts[highDigit(entry)][1]++] = entry;
  return shift;
}

template <class Item, class Less>
TERRAZZO_LANEWISE void sortRun(Item* begin, Item* end, Less less) {
  if (end - begin > 2) return std::sort(begin, end, less);
  const bool swapped = less(begin[1], begin[0]);
  const Item first = begin[swapped];
  begin[1] = begin[!swapped];
  begin[0] = first;
}

// Sorts the runs that agree in all but `shift` bits, and lists the entries whose keys are then found equal.
void finishRuns(int32_t low, int shift, SortedEntries& sorted) {
  Entry* const list = sorted.entries.data();
  const size_t count = sorted.count;
  const auto leading = static_cast<int32_t>(~0U << shift);
  sorted.ties.clear();
  sorted.tiedPlaces.clear();
  size_t done = 0;
  for (size_t base = 0; base + 1 < count; base += kLanes) {
    const Ints own = (loadFirstsOfPairs(&list[base].key) - low) & leading;
    const Ints next = (loadFirstsOfPairs(&list[base + 1].key) - low) & leading;
    for (uint32_t runs = laneBits(own == next); runs != 0; runs &= runs - 1) {
      const size_t first = base + std::countr_zero(runs);
      if (first < done || first + 1 >= count) continue;
      done = first + 2;
      while (done < count && (((list[done].key - low) ^ (list[first].key - low)) & leading) == 0) ++done;
      if (shift > 0) sortRun(list + first, list + done, [](Entry a, Entry b) { return a.key < b.key; });
      for (size_t i = first; i < done; ++i) {
        if ((i > first && list[i - 1].key == list[i].key) || (i + 1 < done && list[i + 1].key == list[i].key)) {
          sorted.ties.add().entry = list[i];
          sorted.tiedPlaces.add() = static_cast<uint32_t>(i);
        }
      }
    }
  }
}

void breakTies(const RankTies& rankTies, SortedEntries& sorted) {
  const std::span<Tie> ties(sorted.ties.begin(), sorted.ties.size());
  rankTies(ties);
  for (size_t first = 0, end = 0; first < ties.size(); first = end) {
    for (end = first + 2; end < ties.size() && ties[end].entry.key == ties[first].entry.key;) ++end;
    sortRun(ties.data() + first, ties.data() + end, [](const Tie& a, const Tie& b) { return a.rank < b.rank; });
  }
  for (size_t i = 0; i < ties.size(); ++i) sorted.entries[sorted.tiedPlaces[i]] = ties[i].entry;
}

}  // namespace

void sortEntries(std::span<const BinLists> lists, int x, int y, const RankTies& rankTies, SortedEntries& sorted) {
  constexpr int kAllBits = 31;
  const KeyRange range = collect(lists, x, y, sorted);
  if (sorted.empty()) return;
  const int unsortedBits = sorted.count > kFewEntries ? sortByLeadingBits(range, sorted) : kAllBits;
  finishRuns(range.low, unsortedBits, sorted);
  if (sorted.ties.size() > 0) breakTies(rankTies, sorted);
  std::fill_n(sorted.entries.data() + sorted.count, SortedEntries::kPadding, sorted.entries[sorted.count - 1]);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(sortEntries);

void sortEntries(std::span<const BinLists> lists, int x, int y, const RankTies& rankTies, SortedEntries& sorted) {
  HWY_DYNAMIC_DISPATCH(sortEntries)(lists, x, y, rankTies, sorted);
}

}  // namespace terrazzo::cpu
#endif
