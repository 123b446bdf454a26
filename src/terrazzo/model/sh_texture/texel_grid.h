// The texels of one triangle, as in "Mesh-Learner: Texturing Mesh with Spherical Harmonics".
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Grid coordinates are (x, y) in texels: x runs along the triangle's longest edge, its base, and y up to the third
// corner, its apex. Texel (column, row) has its centre at (column + 0.5, row + 0.5). All fields are integers, so that
// which texels exist never depends on rounding.
struct TexelGrid {
  static constexpr int kMaxSide = 2048;
  static constexpr int kApexSteps = 1 << 15;

  uint16_t columns = 1;
  uint16_t rows = 1;
  uint16_t apex = kApexSteps / 2;  // where the third corner stands over the base
  uint16_t base = 0;               // the corner that the base starts from

  // Makes a grid with texels about `spacing` apart, or as near to that as kMaxSide allows.
  static TexelGrid over(const std::array<Vec3, 3>& corners, double spacing);

  bool isValid() const {
    return columns >= 1 && rows >= 1 && std::max(columns, rows) <= kMaxSide && apex <= kApexSteps && base < 3;
  }

  double apexShare() const { return static_cast<double>(apex) / kApexSteps; }

  Vec2d placeOfCorner(int corner) const {
    const int turn = (corner + 3 - base) % 3;
    return turn == 2 ? Vec2d(columns * apexShare(), rows) : Vec2d(turn * columns, 0);
  }

  // The range of x that the triangle covers at the height y.
  Vec2d spanAt(double y) const { return Vec2d(apexShare() * y, rows - (1 - apexShare()) * y) * (1.0 * columns / rows); }

  // The first and last column whose centres are in the triangle. A row too narrow to have one gets the column under its
  // middle.
  glm::ivec2 columnsOf(int row) const;

  size_t texelCount() const;

  bool operator==(const TexelGrid&) const = default;
};

}  // namespace terrazzo
