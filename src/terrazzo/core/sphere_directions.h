#pragma once

#include <cmath>
#include <numbers>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Returns direction `index` of `count`, which a Fibonacci spiral spreads evenly over the sphere from +y to -y.
inline Vec3d sphereDirection(size_t index, size_t count) {
  const double height = 1 - static_cast<double>(2 * index + 1) / static_cast<double>(count);
  const double angle = 2 * std::numbers::pi * std::numbers::phi * static_cast<double>(index);
  const double radius = std::sqrt(1 - height * height);
  return {radius * std::cos(angle), height, radius * std::sin(angle)};
}

}  // namespace terrazzo
