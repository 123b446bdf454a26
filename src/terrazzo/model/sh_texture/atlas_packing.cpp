// Shelf packing, with the tallest charts first. Each chart is flipped to the orientation that nests best, and slid up
// to the one before it.
#include "terrazzo/model/sh_texture/atlas_packing.h"

#include <algorithm>
#include <optional>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

constexpr double kUsualFill = 0.8;  // only to make a page about square

// This many shelves are filled side by side, so that what bleeds from above and below is from close by too.
constexpr int kShelvesPerBand = 16;

int widthOfChart(Chart chart) {
  return std::ranges::max(chart, {}, [](const glm::ivec2& ends) { return ends.y; }).y + 1;
}
int heightOfChart(Chart chart) { return static_cast<int>(chart.size()); }

int64_t areaOfChart(Chart chart) {
  int64_t area = 0;
  for (const glm::ivec2& ends : chart) area += ends.y - ends.x + 1;
  return area;
}

struct Shelf {
  int top;
  std::vector<int> firstFree;  // by row
  int64_t taken = 0;           // their sum

  // Returns nothing if the chart does not fit.
  std::optional<AtlasPacking::Slot> add(Chart chart, size_t page, int pageWidth) {
    std::optional<AtlasPacking::Slot> best;
    const int width = widthOfChart(chart);
    int64_t leastGaps = std::numeric_limits<int64_t>::max();
    for (const glm::ivec2 step : {glm::ivec2(1, 1), glm::ivec2(-1, 1), glm::ivec2(1, -1), glm::ivec2(-1, -1)}) {
      const glm::ivec2 origin = glm::ivec2(width - 1, heightOfChart(chart) - 1) * glm::ivec2(step.x < 0, step.y < 0);
      int slide = 0;
      int64_t overlaps = 0;
      for (int row = 0; row < heightOfChart(chart); ++row) {
        const int left = origin.x + (step.x > 0 ? chart[row].x : -chart[row].y);
        const int overlap = firstFree[origin.y + step.y * row] - left;
        slide = std::max(slide, overlap);
        overlaps += overlap;
      }
      const int64_t gaps = int64_t{slide} * heightOfChart(chart) - overlaps;
      if (gaps >= leastGaps || slide + width > pageWidth) continue;
      leastGaps = gaps;
      best = {page, origin + glm::ivec2(slide, top), step};
    }
    for (int row = 0; best && row < heightOfChart(chart); ++row) {
      const glm::ivec2 right = best->pixelOf({best->step.x > 0 ? chart[row].y : chart[row].x, row});
      taken += right.x + 1 - firstFree[right.y - top];
      firstFree[right.y - top] = right.x + 1;
    }
    return best;
  }
};

// Returns how many shelves the charts as high as the first one will fill.
int shelvesFor(std::span<const Chart> charts, std::span<const uint32_t> waiting, int pageWidth) {
  const int height = heightOfChart(charts[waiting.front()]);
  const int64_t shelfArea = int64_t{pageWidth} * height;
  int64_t area = 0;
  for (const uint32_t index : waiting) {
    if (heightOfChart(charts[index]) != height || area >= kShelvesPerBand * shelfArea) break;
    area += areaOfChart(charts[index]);
  }
  return static_cast<int>(std::clamp<int64_t>(area / shelfArea, 1, kShelvesPerBand));
}

// Every other height runs backwards, so that it starts as the one before ended.
void sortByHeight(std::span<const Chart> charts, std::span<uint32_t> order) {
  const auto heightOf = [&](uint32_t index) { return charts[index].size(); };
  std::ranges::stable_sort(order, std::greater(), heightOf);
  for (bool backwards = false; !order.empty(); backwards = !backwards) {
    const auto alike = std::ranges::equal_range(order, heightOf(order.front()), std::greater(), heightOf);
    if (backwards) std::ranges::reverse(alike);
    order = order.subspan(alike.size());
  }
}

int pageWidthFor(std::span<const Chart> charts, int maxSide) {
  double area = 0;
  int widest = 1;
  for (const Chart chart : charts) {
    if (std::max(widthOfChart(chart), heightOfChart(chart)) > maxSide) throw Error("a chart is larger than a page");
    area += static_cast<double>(areaOfChart(chart));
    widest = std::max(widest, widthOfChart(chart));
  }
  // The room for one more chart makes up for the ends of the shelves.
  return static_cast<int>(std::min<double>(std::sqrt(area / kUsualFill) + widest, maxSide));
}

}  // namespace

AtlasPacking packCharts(std::span<const Chart> charts, std::vector<uint32_t> order, int maxSide, PageWidth pageWidth) {
  sortByHeight(charts, order);
  const int snugWidth = pageWidthFor(charts, maxSide);
  const int width = pageWidth == PageWidth::Full ? maxSide : snugWidth;
  AtlasPacking packing{.slots = std::vector<AtlasPacking::Slot>(charts.size())};
  for (std::span<const uint32_t> waiting = order; !waiting.empty();) {
    const int height = heightOfChart(charts[waiting.front()]);
    if (packing.pageSizes.empty() || packing.pageSizes.back().y + height > maxSide) packing.pageSizes.emplace_back(0);
    glm::ivec2& size = packing.pageSizes.back();
    std::vector<Shelf> band;
    for (int left = shelvesFor(charts, waiting, width); left > 0 && size.y + height <= maxSide; --left) {
      band.push_back({size.y, std::vector<int>(height)});
      size.y += height;
    }
    for (; !waiting.empty(); waiting = waiting.subspan(1)) {
      Shelf& emptiest = *std::ranges::min_element(band, {}, &Shelf::taken);
      const auto slot = emptiest.add(charts[waiting.front()], packing.pageSizes.size() - 1, width);
      if (!slot) break;
      packing.slots[waiting.front()] = *slot;
    }
    for (const Shelf& shelf : band) size.x = std::max(size.x, std::ranges::max(shelf.firstFree));
  }
  return packing;
}

void fillAtlasGaps(ByteImage& page) {
  parallelTasks(page.height, [&](size_t row, int) {
    const auto pixel = [&](int x) { return page.pixel(x, static_cast<int>(row)); };
    for (int begin = 0, end = 0; begin < page.width; begin = ++end) {
      while (end < page.width && pixel(end)[3] == 0) ++end;
      for (int x = begin; x < end; ++x) {
        const bool fromLeft = end == page.width || (begin > 0 && x - begin < end - x);
        if (!fromLeft || begin > 0) std::copy_n(pixel(fromLeft ? begin - 1 : end), 3, pixel(x));
        pixel(x)[3] = 255;
      }
    }
  });
}

}  // namespace terrazzo
