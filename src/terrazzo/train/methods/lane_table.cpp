#include "terrazzo/train/methods/lane_table.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {
namespace {

using LanePointers = std::array<FloatLanes*, kLanes>;

// Lane i of to[k] becomes lane k of from[i], for each k below `count`.
void transposeLanes(const LanePointers& from, const LanePointers& to, size_t count) {
  for (size_t k = 0; k < count; ++k) {
    FloatLanes lanes;
#pragma GCC unroll 16
    for (int i = 0; i < kLanes; ++i) lanes[i] = (*from[i])[k];
    *to[k] = lanes;
  }
}

void prefetchLanes(const LanePointers& places) {
  for (const FloatLanes* place : places) __builtin_prefetch(place);
}

}  // namespace

void LaneTable::resize(size_t rows) {
  const size_t oldGroups = groups();
  rows_ = rows;
  while (blocks_.size() * kGroupsPerBlock < groups()) blocks_.emplace_back(kGroupsPerBlock * columns_);
  for (size_t index = oldGroups; index < groups(); ++index) std::fill_n(group(index), columns_, FloatLanes{});
  for (size_t row = rows; row < groups() * kLanes; ++row) {
    for (size_t column = 0; column < columns_; ++column) at(row, column) = 0;
  }
}

void LaneTable::moveAllColumns() {
  moved_.resize(columns_);
  std::iota(moved_.begin(), moved_.end(), 0);
}

// This moves a few columns at a time, so that the temporary copy is small.
void LaneTable::reorder(std::span<const uint32_t> sources) {
  constexpr size_t kGroupsPerTask = 256;
  constexpr size_t kGroupsAhead = 2;
  Buffer<FloatLanes> copy(groups() * kLanes);  // a row's columns in each
  for (size_t first = 0; first < moved_.size(); first += kLanes) {
    const size_t count = std::min<size_t>(kLanes, moved_.size() - first);
    // Where fewer than sixteen columns or sources are left, the last one fills the other places.
    const auto columnsOf = [&](size_t index) {
      FloatLanes* const own = group(index);
      LanePointers columns;
      for (size_t i = 0; i < kLanes; ++i) columns[i] = own + moved_[first + std::min(i, count - 1)];
      return columns;
    };
    const auto sourcesOf = [&](size_t index) {
      LanePointers rows;
      for (size_t i = 0; i < kLanes; ++i) rows[i] = &copy[sources[std::min(index * kLanes + i, sources.size() - 1)]];
      return rows;
    };
    parallelRanges(groups(), kGroupsPerTask, [&](size_t begin, size_t end) {
      for (size_t index = begin; index < end; ++index) {
        if (index + kGroupsAhead < end) prefetchLanes(columnsOf(index + kGroupsAhead));
        LanePointers rows;
        std::iota(rows.begin(), rows.end(), &copy[index * kLanes]);
        transposeLanes(columnsOf(index), rows, kLanes);
      }
    });
    parallelRanges(groupsFor(sources.size()), kGroupsPerTask, [&](size_t begin, size_t end) {
      for (size_t index = begin; index < end; ++index) {
        if (index + kGroupsAhead < end) {
          prefetchLanes(sourcesOf(index + kGroupsAhead));
          prefetchLanes(columnsOf(index + kGroupsAhead));
        }
        transposeLanes(sourcesOf(index), columnsOf(index), count);
      }
    });
  }
  resize(sources.size());
}

std::vector<std::span<float>> LaneTable::runs() {
  std::vector<std::span<float>> result;
  for (size_t first = 0; first < groups(); first += kGroupsPerBlock) {
    result.emplace_back(group(first)->data(), std::min(kGroupsPerBlock, groups() - first) * columns_ * kLanes);
  }
  return result;
}

}  // namespace terrazzo::train
