// A spatial hash that gives consecutive numbers to the occupied cells of an unbounded grid.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

using Cell = glm::ivec3;

// Returns the unit cell that holds `point`, which must not be NaN. Points that are very far out are clamped.
inline Cell cellAt(const Vec3d& point) {
  constexpr double kFarthest = 1 << 27;  // leaves room to count voxels, where a cell is a block of them
  return Cell(glm::clamp(point, -kFarthest, kFarthest) + kFarthest) - static_cast<int>(kFarthest);
}

// Corner k of a cube has bit a set where it is on the high side of axis a.
inline Cell cubeCorner(int corner) { return {corner & 1, corner >> 1 & 1, corner >> 2}; }

class CellIndex {
 public:
  // Cells are numbered from 0, in the order in which they are first added.
  uint32_t add(const Cell& cell) {
    if (2 * cells_.size() >= slots_.size()) grow();
    uint32_t& number = slots_[slotOf(cell)];
    if (number == kFree) {
      number = cells_.size();
      cells_.push_back(cell);
    }
    return number;
  }

  std::optional<uint32_t> find(const Cell& cell) const {
    const uint32_t number = slots_[slotOf(cell)];
    return number == kFree ? std::nullopt : std::optional(number);
  }

  const std::vector<Cell>& cells() const { return cells_; }
  size_t size() const { return cells_.size(); }

 private:
  static constexpr uint32_t kFree = ~0U;

  size_t slotOf(const Cell& cell) const {
    constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
    uint64_t hash = 0;
    for (const int part : {cell.x, cell.y, cell.z}) hash = (hash + static_cast<uint32_t>(part)) * kGoldenRatio;
    for (size_t slot = hash >> 32;; ++slot) {
      slot &= slots_.size() - 1;
      if (slots_[slot] == kFree || cells_[slots_[slot]] == cell) return slot;
    }
  }

  void grow() {
    slots_.assign(2 * slots_.size(), kFree);
    for (uint32_t number = 0; number < cells_.size(); ++number) slots_[slotOf(cells_[number])] = number;
  }

  std::vector<Cell> cells_;
  std::vector<uint32_t> slots_{kFree};  // a power of two of them
};

}  // namespace terrazzo
