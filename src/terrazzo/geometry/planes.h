// Measures how much of a surface is flat, by fitting planes with RANSAC.
#pragma once

#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

struct WeightedPoint {
  Vec3d position;
  double weight;
};

// Returns the fraction of the weight that lies within `tolerance` of the best `planes` planes, which are found one by
// one. The result is deterministic.
double shareOnPlanes(std::span<const WeightedPoint> points, int planes, double tolerance);

}  // namespace terrazzo
