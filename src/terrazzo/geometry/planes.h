// How much of a surface is flat.
#pragma once

#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

struct WeightedPoint {
  Vec3d position;
  double weight;
};

// The share of the weight that lies within `tolerance` of the best few planes, which are found one by one, by random
// sample consensus. The same points give the same answer.
double shareOnPlanes(std::span<const WeightedPoint> points, int planes, double tolerance);

}  // namespace terrazzo
