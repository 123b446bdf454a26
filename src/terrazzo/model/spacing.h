// How far apart the points of a cloud lie.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

// Points in one place count as one.
struct Spacings {
  std::vector<double> ofPoint;  // the mean distance to its nearest neighbours; 0 if there is no other
  double median = 0;
};

// The points must be finite.
Spacings findSpacings(std::span<const Vec3d> points, size_t neighbours, const ProgressListener& listener = {});

}  // namespace terrazzo
