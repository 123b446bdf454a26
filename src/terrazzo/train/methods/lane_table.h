// A table of floats with a row for each splat: its parameters, Adam's moments and its statistics for densification.
// Rows are stored in groups of sixteen, one per SIMD lane.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/render/prepared/groups.h"

namespace terrazzo::train {

class LaneTable {
 public:
  explicit LaneTable(size_t columns) : columns_(columns) { moveAllColumns(); }

  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  size_t groups() const { return groupsFor(rows_); }

  // New rows are zero, and so are the lanes after the last row.
  void resize(size_t rows);

  // Row i becomes what row sources[i] was. There may be fewer sources than rows, but not more.
  void reorder(std::span<const uint32_t> sources);

  // The columns of a group follow each other.
  FloatLanes* group(size_t index) { return &blocks_[index / kGroupsPerBlock][index % kGroupsPerBlock * columns_]; }
  const FloatLanes* group(size_t index) const { return const_cast<LaneTable*>(this)->group(index); }

  float& at(size_t row, size_t column) { return group(row / kLanes)[column][row % kLanes]; }
  float at(size_t row, size_t column) const { return group(row / kLanes)[column][row % kLanes]; }

  Vec3 vectorAt(size_t row, size_t column) const { return {at(row, column), at(row, column + 1), at(row, column + 2)}; }
  void setVector(size_t row, size_t column, const Vec3& value) {
    for (int axis = 0; axis < 3; ++axis) at(row, column + axis) = value[axis];
  }

  void copyRow(size_t from, size_t to) {
    for (const size_t column : moved_) at(to, column) = at(from, column);
  }

  // While a device keeps the other columns, copyRow() and reorder() move only these.
  void moveOnly(std::vector<size_t> columns) { moved_ = std::move(columns); }
  void moveAllColumns();

  // Returns all the values, as a few contiguous spans.
  std::vector<std::span<float>> runs();

 private:
  // The storage comes in blocks of groups, so growing the table copies nothing.
  static constexpr size_t kGroupsPerBlock = 2048;

  size_t columns_;
  size_t rows_ = 0;
  std::vector<size_t> moved_;
  std::vector<Buffer<FloatLanes>> blocks_;
};

}  // namespace terrazzo::train
