// Statistical outlier detection. An outlier, or stray, is a point that lies far from all others.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

// A point's spacing is its mean distance to its 16 nearest neighbours, and a stray's is more than `factor` times the
// median spacing. Points in one place count as one. The points must be finite.
std::vector<bool> findStrays(std::span<const Vec3d> points, double factor, const ProgressListener& listener = {});

}  // namespace terrazzo
