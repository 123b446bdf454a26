// The depth sort of one bin. A long list is first split at median keys, as in quicksort, and only as far as it is
// needed. Two radix passes then sort a part by the leading bits in which its keys differ, and a comparison sort
// finishes the few runs that remain.
#include "terrazzo/render/cpu/bin/entry_sort.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "terrazzo/core/stopwatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/bin/entry_sort_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bin/bins-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr size_t kFewEntries = 24;
constexpr size_t kLongestPart = 8192;  // shorter parts would not repay their splitting
constexpr int kMaxDigitBits = 11;      // both tables of counts fit the first-level cache
constexpr int kSpareBits = 8;          // key bits beyond log2 of the number of entries, so that runs are rare

struct KeyRange {
  int32_t low;
  int32_t high;
};

TERRAZZO_LANEWISE void prefetchPage(const BinLists::Page& page, int count) {
  __builtin_prefetch(&page.previous);
  prefetch(&page.keys, count * sizeof(int32_t));
  prefetch(&page.slots, count * sizeof(int32_t));
}

// The entries must be followed by padding.
KeyRange keyRangeOf(std::span<const Entry> list) {
  Ints low = std::numeric_limits<int32_t>::max();
  Ints high = 0;
  for (size_t first = 0; first < list.size(); first += kLanes) {
    const Ints keys = loadFirstsOfPairs(&list[first].key);
    const Mask used = Ints(kLaneIndices) < static_cast<int32_t>(list.size() - first);
    low = select(used, min(low, keys), low);
    high = select(used, max(high, keys), high);
  }
  IntLanes lows;
  IntLanes highs;
  store(low, lows);
  store(high, highs);
  return {std::ranges::min(lows), std::ranges::max(highs)};
}

// Moves the entries up to about the median key to the front, and returns their number.
size_t partition(std::span<Entry> list, Entry* spare) {
  constexpr size_t kSampled = 15;
  constexpr size_t kPerVector = kLanes / 2;
  constexpr uint32_t kKeyLanes = 0x5555;
  std::array<int32_t, kSampled> sample;
  for (size_t i = 0; i < kSampled; ++i) sample[i] = list[list.size() * (2 * i + 1) / (2 * kSampled)].key;
  std::ranges::nth_element(sample, sample.begin() + kSampled / 2);
  const int32_t pivot = sample[kSampled / 2];

  Entry* nearer = list.data();
  Entry* farther = spare;
  size_t next = 0;
  for (; next + kPerVector <= list.size(); next += kPerVector) {
    const Ints words = loadUnaligned(&list[next].key);
    const uint32_t beyond = laneBits(words > pivot) & kKeyLanes;
    storeChosen(words, 3 * beyond ^ kAllLanes, &nearer->key);
    storeChosen(words, 3 * beyond, &farther->key);
    nearer += kPerVector - std::popcount(beyond);
    farther += std::popcount(beyond);
  }
  for (const Entry entry : list.subspan(next)) *(entry.key > pivot ? farther : nearer)++ = entry;
  std::copy(spare, farther, nearer);
  return nearer - list.data();
}

// Returns how many low bits of (key - range.low) are left unsorted.
int sortByLeadingBits(std::span<Entry> list, const KeyRange range, Entry* spare) {
  const int digitBits = std::min<int>(kMaxDigitBits, (std::bit_width(list.size()) + kSpareBits + 1) / 2);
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
  const std::span<Entry> halfway(spare, list.size());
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
void finishRuns(std::span<Entry> part, int32_t low, int shift, SortedEntries& sorted) {
  Entry* const list = part.data();
  const size_t count = part.size();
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

void breakTies(std::span<Entry> part, SortedEntries& sorted) {
  const std::span<Tie> ties(sorted.ties.begin(), sorted.ties.size());
  sorted.rankTies(ties);
  for (size_t first = 0, end = 0; first < ties.size(); first = end) {
    for (end = first + 2; end < ties.size() && ties[end].entry.key == ties[first].entry.key;) ++end;
    sortRun(ties.data() + first, ties.data() + end, [](const Tie& a, const Tie& b) { return a.rank < b.rank; });
  }
  for (size_t i = 0; i < ties.size(); ++i) part[sorted.tiedPlaces[i]] = ties[i].entry;
}

void sortPart(std::span<Entry> part, SortedEntries& sorted) {
  constexpr int kAllBits = 31;
  const KeyRange range = keyRangeOf(part);
  const int unsortedBits = part.size() > kFewEntries ? sortByLeadingBits(part, range, sorted.spare.data()) : kAllBits;
  finishRuns(part, range.low, unsortedBits, sorted);
  if (sorted.ties.size() > 0) breakTies(part, sorted);
}

void pad(SortedEntries& sorted) {
  std::fill_n(sorted.entries.data() + sorted.count, SortedEntries::kPadding, sorted.entries[sorted.count - 1]);
}

}  // namespace

void gatherEntries(std::span<const BinLists> lists, int x, int y, SortedEntries& sorted) {
  size_t room = SortedEntries::kPadding;
  for (const BinLists& own : lists) {
    const BinLists::List& list = own.listOf(x, y);
    room += list.size() + own.wide().size() * kLanes;
    if (list.last != nullptr) prefetchPage(*list.last, list.inLast);
  }
  sorted.entries.makeRoom(room);

  Entry* next = sorted.entries.data();
  const auto append = [&](const int32_t* keys, const int32_t* slots, int count) HWY_ATTR {
    for (int i = 0; i < count; i += kLanes) storePairs(loadUnaligned(keys + i), loadUnaligned(slots + i), &next[i].key);
    next += count;
  };
  for (const BinLists& own : lists) {
    for (const BinnedGroup& group : own.wide()) {
      const uint32_t lanes = overlaps(group, packedBin(x, y));
      if (lanes == 0) continue;
      IntLanes keys{};
      IntLanes slots{};
      storeChosen(group.keys, lanes, keys.data());
      storeChosen(group.slots, lanes, slots.data());
      append(keys.data(), slots.data(), std::popcount(lanes));
    }
    int count = own.listOf(x, y).inLast;
    for (const BinLists::Page* page = own.listOf(x, y).last; page != nullptr; page = page->previous) {
      if (page->previous != nullptr) prefetchPage(*page->previous, page->inPrevious);
      append(page->keys.data(), page->slots.data(), count);
      count = page->inPrevious;
    }
  }
  sorted.count = next - sorted.entries.data();
  sorted.inOrder = 0;
  sorted.splits.assign(1, sorted.count);
  if (!sorted.empty()) pad(sorted);
}

void sortEntries(SortedEntries& sorted, size_t count) {
  sorted.spare.makeRoom(sorted.count + kLanes);
  while (sorted.inOrder < count) {
    const std::span<Entry> part(&sorted.entries[sorted.inOrder], sorted.splits.back() - sorted.inOrder);
    const size_t nearer = part.size() > kLongestPart ? partition(part, sorted.spare.data()) : part.size();
    if (nearer < part.size()) {
      sorted.splits.push_back(sorted.inOrder + nearer);
      continue;
    }
    sortPart(part, sorted);
    sorted.inOrder += part.size();
    sorted.splits.pop_back();
  }
  // The padding then does not depend on the order of the lists either.
  if (sorted.inOrder == sorted.count) pad(sorted);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(gatherEntries);
HWY_EXPORT(sortEntries);

void gatherEntries(std::span<const BinLists> lists, int x, int y, SortedEntries& sorted) {
  HWY_DYNAMIC_DISPATCH(gatherEntries)(lists, x, y, sorted);
}

void sortEntries(SortedEntries& sorted, size_t count) {
  count = std::min(count, sorted.count);
  if (sorted.inOrder >= count) return;
  Stopwatch stopwatch;
  HWY_DYNAMIC_DISPATCH(sortEntries)(sorted, count);
  sorted.sortingTime += stopwatch.lap();
}

}  // namespace terrazzo::cpu
#endif
