// Two radix passes over the leading bits in which the keys differ, then an exact sort of the few runs that they leave.
#include "terrazzo/render/cpu/entry_sort.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace terrazzo::cpu {
namespace {

constexpr size_t kFewEntries = 24;
constexpr int kMaxDigitBits = 11;  // both tables of counts fit the first-level cache
constexpr int kSpareBits = 10;     // beyond those needed to number the entries, so that runs are rare

void sortExactly(Entry* begin, Entry* end, const TieBreak& goesFirst) {
  std::sort(begin, end,
            [&](const Entry& a, const Entry& b) { return a.key != b.key ? a.key < b.key : goesFirst(a.slot, b.slot); });
}

}  // namespace

void sortEntries(std::span<Entry> entries, const TieBreak& goesFirst, Buffer<Entry>& spare) {
  const size_t count = entries.size();
  Entry* const list = entries.data();
  if (count <= kFewEntries) return sortExactly(list, list + count, goesFirst);

  int32_t low = list[0].key;
  int32_t high = low;
  for (const Entry& entry : entries) {
    low = std::min(low, entry.key);
    high = std::max(high, entry.key);
  }
  const int digitBits = std::min<int>(kMaxDigitBits, (std::bit_width(count) + kSpareBits) / 2);
  const int shift = std::max<int>(0, std::bit_width(static_cast<uint32_t>(high - low)) - 2 * digitBits);
  const uint32_t digits = 1U << digitBits;
  const auto leading = [=](const Entry& entry) { return static_cast<uint32_t>(entry.key - low) >> shift; };

  std::array<uint32_t, 1 << kMaxDigitBits> lowStarts;
  std::array<uint32_t, 1 << kMaxDigitBits> highStarts;
  std::fill_n(lowStarts.begin(), digits, 0);
  std::fill_n(highStarts.begin(), digits, 0);
  for (const Entry entry : entries) {
    ++lowStarts[leading(entry) & (digits - 1)];
    ++highStarts[leading(entry) >> digitBits];
  }
  std::exclusive_scan(lowStarts.begin(), lowStarts.begin() + digits, lowStarts.begin(), 0U);
  std::exclusive_scan(highStarts.begin(), highStarts.begin() + digits, highStarts.begin(), 0U);
  spare.makeRoom(count);
  const std::span<Entry> halfway(spare.data(), count);
  for (const Entry entry : entries) halfway[lowStarts[leading(entry) & (digits - 1)]++] = entry;
  for (const Entry entry : halfway) list[highStarts[leading(entry) >> digitBits]++] = entry;

  for (size_t first = 0; first + 1 < count; ++first) {
    if (leading(list[first]) != leading(list[first + 1])) continue;
    size_t end = first + 2;
    while (end < count && leading(list[end]) == leading(list[first])) ++end;
    sortExactly(list + first, list + end, goesFirst);
    first = end - 1;
  }
}

}  // namespace terrazzo::cpu
