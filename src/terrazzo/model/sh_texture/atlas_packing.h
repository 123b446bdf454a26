// Packs charts that are about triangular into pages.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// The first and the last column of each row, from 0. No row reaches farther than the first.
using Chart = std::span<const glm::ivec2>;

struct AtlasPacking {
  struct Spot {
    size_t page = 0;
    glm::ivec2 origin{0};
    glm::ivec2 step{1};  // -1 along an axis that is flipped

    glm::ivec2 pixelOf(const glm::ivec2& point) const { return origin + step * point; }
  };

  std::vector<Spot> spots;  // by chart
  std::vector<glm::ivec2> pageSizes;
};

// Charts of one height that follow each other in `order` stay close. Throws Error if one is larger than `maxSide`.
AtlasPacking packCharts(std::span<const Chart> charts, std::vector<uint32_t> order, int maxSide);

}  // namespace terrazzo
