#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Returns the indices of `points` in k-d tree order, so that each group of `groupSize`, and each aligned run of such
// groups, is compact in space. Points that are not finite are left out.
std::vector<uint32_t> spatialOrder(std::span<const Vec3> points, size_t groupSize);

}  // namespace terrazzo
