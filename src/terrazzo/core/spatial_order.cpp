#include "terrazzo/core/spatial_order.h"

#include <algorithm>
#include <array>

#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

struct Point {
  std::array<float, 3> position;
  uint32_t index;
};

// The axis is chosen from a sample, which is quick and is seldom misled by an outlier.
int longestAxis(std::span<const Point> points) {
  constexpr size_t kProbes = 32;
  Vec3 low(std::numeric_limits<float>::max());
  Vec3 high = -low;
  for (size_t i = 0; i < points.size(); i += std::max<size_t>(1, points.size() / kProbes)) {
    const Vec3 position(points[i].position[0], points[i].position[1], points[i].position[2]);
    low = glm::min(low, position);
    high = glm::max(high, position);
  }
  const Vec3 size = high - low;
  if (size.x >= std::max(size.y, size.z)) return 0;
  return size.y >= size.z ? 1 : 2;
}

// One step of a k-d tree. Unlike Morton order it needs no grid, so no range of scales defeats it.
std::array<std::span<Point>, 2> split(std::span<Point> points, size_t groupSize) {
  const int axis = longestAxis(points);
  const size_t half = (points.size() + groupSize - 1) / groupSize / 2 * groupSize;
  std::nth_element(points.begin(), points.begin() + static_cast<ptrdiff_t>(half), points.end(),
                   [axis](const Point& a, const Point& b) { return a.position[axis] < b.position[axis]; });
  return {points.first(half), points.subspan(half)};
}

void splitIntoGroups(std::span<Point> points, size_t groupSize) {
  if (points.size() <= groupSize) return;
  for (const std::span<Point> half : split(points, groupSize)) splitIntoGroups(half, groupSize);
}

}  // namespace

std::vector<uint32_t> spatialOrder(std::span<const Vec3> points, size_t groupSize) {
  std::vector<Point> sorted;
  sorted.reserve(points.size());
  for (uint32_t i = 0; i < points.size(); ++i) {
    const Vec3 point = points[i];
    if (isFinite(point)) sorted.push_back({{point.x, point.y, point.z}, i});
  }

  constexpr size_t kPointsPerTask = 16384;
  std::vector<std::span<Point>> cells{sorted};
  while (cells.front().size() > kPointsPerTask) {
    std::vector<std::span<Point>> halves(2 * cells.size());
    parallelTasks(cells.size(),
                  [&](size_t cell, int) { std::ranges::copy(split(cells[cell], groupSize), &halves[2 * cell]); });
    cells = std::move(halves);
  }
  parallelTasks(cells.size(), [&](size_t cell, int) { splitIntoGroups(cells[cell], groupSize); });

  std::vector<uint32_t> order(sorted.size());
  std::ranges::transform(sorted, order.begin(), &Point::index);
  return order;
}

}  // namespace terrazzo
