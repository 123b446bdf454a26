#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// The indices of `points`, ordered so that each run of `groupSize`, and each aligned run of those, lies close together.
// Points that are not finite are left out.
std::vector<uint32_t> spatialOrder(std::span<const Vec3> points, size_t groupSize);

}  // namespace terrazzo
