// Fits cameras to their GPS fixes. Each fit is given only if the fixes lie far enough apart for their noise.
#pragma once

#include "terrazzo/geometry/leveling.h"

namespace terrazzo {

// Needs fixes with altitudes that cover an area, as those of a drone do.
std::optional<Vec3d> upByGps(std::span<const Shot> shots);

struct GpsBearing {
  Vec3d north;
  double metersPerUnit;
};

// Uses no altitudes, since they are the least exact.
std::optional<GpsBearing> bearingByGps(std::span<const Shot> shots, const Vec3d& up);

}  // namespace terrazzo
