#pragma once

#include <cmath>
#include <numbers>

#include "terrazzo/core/maths.h"

namespace terrazzo::surface {

// One of `count` that a Fibonacci spiral spreads evenly over the sphere.
inline Vec3d sphereDirection(int index, int count) {
  const double height = 1 - (2 * index + 1.0) / count;
  const double angle = 2 * std::numbers::pi * std::numbers::phi * index;
  const double radius = std::sqrt(1 - height * height);
  return {radius * std::cos(angle), height, radius * std::sin(angle)};
}

}  // namespace terrazzo::surface
