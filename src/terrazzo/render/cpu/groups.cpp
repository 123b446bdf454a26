#include "terrazzo/render/cpu/groups.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "terrazzo/core/parallel.h"

namespace terrazzo::cpu {
namespace {

struct Point {
  std::array<float, 3> position;
  uint32_t index;
};

// Judged by a sample, which is quick and is seldom misled by a stray point.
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
std::array<std::span<Point>, 2> split(std::span<Point> points) {
  const int axis = longestAxis(points);
  const size_t half = groupsFor(points.size()) / 2 * kLanes;
  std::nth_element(points.begin(), points.begin() + static_cast<ptrdiff_t>(half), points.end(),
                   [axis](const Point& a, const Point& b) { return a.position[axis] < b.position[axis]; });
  return {points.first(half), points.subspan(half)};
}

void splitIntoGroups(std::span<Point> points) {
  if (points.size() <= kLanes) return;
  for (const std::span<Point> half : split(points)) splitIntoGroups(half);
}

}  // namespace

std::vector<uint32_t> spatialOrder(std::span<const Vec3> points) {
  std::vector<Point> sorted;
  sorted.reserve(points.size());
  for (uint32_t i = 0; i < points.size(); ++i) {
    const Vec3 point = points[i];
    if (std::isfinite(point.x + point.y + point.z)) sorted.push_back({{point.x, point.y, point.z}, i});
  }

  constexpr size_t kPointsATask = 16384;
  std::vector<std::span<Point>> cells{sorted};
  while (cells.front().size() > kPointsATask) {
    std::vector<std::span<Point>> halves(2 * cells.size());
    parallelTasks(cells.size(), [&](size_t cell, int) { std::ranges::copy(split(cells[cell]), &halves[2 * cell]); });
    cells = std::move(halves);
  }
  parallelTasks(cells.size(), [&](size_t cell, int) { splitIntoGroups(cells[cell]); });

  std::vector<uint32_t> order(sorted.size());
  std::ranges::transform(sorted, order.begin(), &Point::index);
  return order;
}

void GroupBounds::enclose(size_t group, std::span<const Vec4d> balls) {
  constexpr double kRoundingMargin = 1.0001;
  Box box;
  for (const Vec4d& ball : balls) box.add(Vec3d(ball));
  const Vec3 center = box.empty() ? Vec3d(0) : box.center();
  double radius = 0;
  for (const Vec4d& ball : balls) radius = std::max(radius, glm::distance(Vec3d(ball), Vec3d(center)) + ball.w);
  Spheres& spheres = spheres_[group / kLanes];
  for (int axis = 0; axis < 3; ++axis) spheres.center[axis][group % kLanes] = center[axis];
  spheres.radius[group % kLanes] = static_cast<float>(radius * kRoundingMargin);
}

}  // namespace terrazzo::cpu
