#include "terrazzo/model/sh_texture/texel_grid.h"

namespace terrazzo {

TexelGrid TexelGrid::over(const std::array<Vec3, 3>& corners, double spacing) {
  const auto sideFrom = [&](int corner) { return Vec3d(corners[(corner + 1) % 3]) - Vec3d(corners[corner]); };
  const int first = std::ranges::max({0, 1, 2}, {}, [&](int corner) { return glm::length(sideFrom(corner)); });
  const double length = glm::length(sideFrom(first));
  if (!std::isnormal(length)) return {};
  const Vec3d along = sideFrom(first) / length;
  const Vec3d toApex = -sideFrom((first + 2) % 3);
  const auto count = [&](double size) {
    return static_cast<uint16_t>(std::clamp<double>(std::round(size / spacing), 1, kMaxSide));
  };
  return {count(length), count(glm::length(glm::cross(along, toApex))),
          static_cast<uint16_t>(std::round(std::clamp(glm::dot(along, toApex) / length, 0.0, 1.0) * kApexSteps)),
          static_cast<uint16_t>(first)};
}

glm::ivec2 TexelGrid::columnsOf(int row) const {
  const int64_t unit = int64_t{2} * rows * kApexSteps;  // one texel
  const int64_t left = int64_t{columns} * apex * (2 * row + 1);
  const int64_t right = columns * unit - int64_t{columns} * (kApexSteps - apex) * (2 * row + 1);
  const glm::ivec2 inside((left + unit / 2 - 1) / unit, (right + unit / 2) / unit - 1);
  return inside.x <= inside.y ? inside : glm::ivec2(static_cast<int>((left + right) / (2 * unit)));
}

size_t TexelGrid::texelCount() const {
  size_t count = 0;
  for (int row = 0; row < rows; ++row) {
    const glm::ivec2 ends = columnsOf(row);
    count += ends.y - ends.x + 1;
  }
  return count;
}

}  // namespace terrazzo
