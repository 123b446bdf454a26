#include "terrazzo/render/prepared/lens_tables.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

glm::ivec2 tableSize(const Camera& camera) {
  const glm::ivec2 step(kLensTableColumns, kLensTableRows);
  return (glm::ivec2(camera.width, camera.height) + step - 1) / step * step;
}

}  // namespace

SeenPixels::SeenPixels(const Camera& camera) : blocksAcross(tableSize(camera).x / kSide) {
  const Optics optics(camera);
  const Vec2d size(camera.width, camera.height);
  if (std::ranges::all_of(std::array{Vec2d(0), Vec2d(size.x, 0), Vec2d(0, size.y), size},
                          [&](const Vec2d& corner) { return optics.sees(corner); })) {
    return;
  }
  masks.resize(blocksAcross * (tableSize(camera).y / kSide));
  parallelRanges(masks.size(), blocksAcross, [&](size_t begin, size_t end) {
    for (size_t block = begin; block < end; ++block) {
      const Vec2d corner(block % blocksAcross * kSide, block / blocksAcross * kSide);
      for (int bit = 0; bit < kSide * kSide; ++bit) {
        if (optics.sees(corner + Vec2d(bit % kSide, bit / kSide) + 0.5)) masks[block] |= 1U << bit;
      }
    }
  });
}

LensRays::LensRays(const Camera& camera) : stride_(tableSize(camera).x + 2) {
  const Optics optics(camera);
  std::vector<double> longest(tableSize(camera).y + 2);
  for (std::vector<float>& coordinates : rays_) coordinates.resize(longest.size() * stride_);
  parallelTasks(longest.size(), [&](size_t row, int) {
    for (ptrdiff_t column = 0; column < stride_; ++column) {
      const Vec3d direction = optics.rayThrough(Vec2d(column, row) - 0.5).direction;
      for (int axis = 0; axis < 3; ++axis) rays_[axis][row * stride_ + column] = static_cast<float>(direction[axis]);
      longest[row] = std::max(longest[row], glm::dot(direction, direction));
    }
  });
  longestRay_ = static_cast<float>(std::sqrt(std::ranges::max(longest)));
}

LensRays::Cone LensRays::coneAround(const glm::ivec2& first, const glm::ivec2& end) const {
  const auto unitRay = [&](int x, int y) { return glm::normalize(Vec3(*ray(0, x, y), *ray(1, x, y), *ray(2, x, y))); };
  const Vec3 axis = unitRay((first.x + end.x) / 2, (first.y + end.y) / 2);
  float chord = 0;
  for (int y = first.y - 1; y <= end.y; ++y) {
    for (int x = first.x - 1; x <= end.x; ++x) chord = std::max(chord, glm::distance(axis, unitRay(x, y)));
  }
  const double angle = 2 * std::asin(std::min(1.0, chord / 2.0));
  if (angle >= std::numbers::pi / 2) return {Vec3(0), 2, 0};
  return {axis, static_cast<float>(std::sin(angle)), static_cast<float>(std::cos(angle))};
}

}  // namespace terrazzo
