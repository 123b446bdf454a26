#include "terrazzo/train/methods/lane_table.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {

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
  constexpr size_t kColumnsAtOnce = 16;
  constexpr size_t kGroupsPerTask = 256;
  Buffer<FloatLanes> copy(groups() * kLanes);  // a row's columns in each
  for (size_t first = 0; first < moved_.size(); first += kColumnsAtOnce) {
    const size_t count = std::min(kColumnsAtOnce, moved_.size() - first);
    const size_t* const columns = &moved_[first];
    parallelRanges(groups(), kGroupsPerTask, [&](size_t begin, size_t end) {
      for (size_t index = begin; index < end; ++index) {
        const FloatLanes* from = group(index);
        for (size_t column = 0; column < count; ++column) {
          for (int lane = 0; lane < kLanes; ++lane) copy[index * kLanes + lane][column] = from[columns[column]][lane];
        }
      }
    });
    parallelRanges(sources.size(), kGroupsPerTask * kLanes, [&](size_t begin, size_t end) {
      for (size_t row = begin; row < end; ++row) {
        FloatLanes* to = group(row / kLanes);
        const FloatLanes& from = copy[sources[row]];
        for (size_t column = 0; column < count; ++column) to[columns[column]][row % kLanes] = from[column];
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
