// Packs charts into the pages of a texture atlas.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

// A chart lists the first and last column of each of its rows, counted from 0.
using Chart = std::span<const glm::ivec2>;

struct AtlasPacking {
  struct Slot {
    size_t page = 0;
    glm::ivec2 origin{0};
    glm::ivec2 step{1};  // -1 along an axis that is flipped

    glm::ivec2 pixelOf(const glm::ivec2& point) const { return origin + step * point; }
  };

  std::vector<Slot> slots;  // by chart
  std::vector<glm::ivec2> pageSizes;
};

enum class PageWidth { AboutSquare, Full };

// Charts of equal height that are adjacent in `order` are placed close together. Throws Error if a chart is larger than
// `maxSide`.
AtlasPacking packCharts(std::span<const Chart> charts, std::vector<uint32_t> order, int maxSide,
                        PageWidth pageWidth = PageWidth::AboutSquare);

// Each pixel that is still transparent takes the nearest of its row, so that no black bleeds into a chart.
void fillAtlasGaps(ByteImage& page);

}  // namespace terrazzo
