// An area of a picture, as a lasso or a brush marks it.
#pragma once

#include <span>

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

// Both take pixel coordinates, and return a picture of one channel that is not zero where a pixel's centre is inside.

// A polygon that crosses itself is filled wherever it winds round, so a lasso may overshoot.
ByteImage areaInPolygon(glm::ivec2 size, std::span<const Vec2d> corners);
ByteImage areaOfStroke(glm::ivec2 size, std::span<const Vec2d> path, double radius);

}  // namespace terrazzo
