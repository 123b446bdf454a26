#include "terrazzo/scene/clean/picture_area.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace terrazzo {
namespace {

// Returns the first pixel whose centre is at or past `coordinate`, or `side` if there is none.
int firstPixelFrom(double coordinate, int side) {
  return static_cast<int>(std::clamp<double>(std::ceil(coordinate - 0.5), 0, side));
}

}  // namespace

ByteImage areaInPolygon(glm::ivec2 size, std::span<const Vec2d> corners) {
  // Each edge changes the winding number from where it crosses a row onwards.
  Image<int> steps(size.x + 1, size.y, 1);
  for (size_t i = 0; i < corners.size(); ++i) {
    const Vec2d from = corners[i];
    const Vec2d to = corners[(i + 1) % corners.size()];
    const int end = firstPixelFrom(std::max(from.y, to.y), size.y);
    for (int y = firstPixelFrom(std::min(from.y, to.y), size.y); y < end; ++y) {
      const double x = std::lerp(from.x, to.x, (y + 0.5 - from.y) / (to.y - from.y));
      *steps.pixel(firstPixelFrom(x, size.x), y) += to.y > from.y ? 1 : -1;
    }
  }
  ByteImage area(size.x, size.y, 1);
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0, winding = 0; x < size.x; ++x) {
      winding += *steps.pixel(x, y);
      *area.pixel(x, y) = winding != 0 ? 1 : 0;
    }
  }
  return area;
}

ByteImage areaOfStroke(glm::ivec2 size, std::span<const Vec2d> path, double radius) {
  ByteImage area(size.x, size.y, 1);
  for (size_t i = 0; i < path.size(); ++i) {
    const Vec2d from = path[i];
    const Vec2d along = path[std::min(i + 1, path.size() - 1)] - from;
    const double inverseSquare = along == Vec2d(0) ? 0 : 1 / glm::dot(along, along);
    const Vec2d low = glm::min(from, from + along) - radius;
    const Vec2d high = glm::max(from, from + along) + radius;
    const glm::ivec2 first(firstPixelFrom(low.x, size.x), firstPixelFrom(low.y, size.y));
    const glm::ivec2 end(firstPixelFrom(high.x, size.x), firstPixelFrom(high.y, size.y));
    for (int y = first.y; y < end.y; ++y) {
      for (int x = first.x; x < end.x; ++x) {
        const Vec2d offset = Vec2d(x, y) + 0.5 - from;
        const Vec2d across = offset - along * std::clamp(glm::dot(offset, along) * inverseSquare, 0.0, 1.0);
        if (glm::dot(across, across) <= radius * radius) *area.pixel(x, y) = 1;
      }
    }
  }
  return area;
}

}  // namespace terrazzo
