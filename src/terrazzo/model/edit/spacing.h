// Nearest-neighbour searches in a point cloud, and the spacing of its points.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

// Coincident points count as one.
struct Spacings {
  std::vector<double> ofPoint;  // the mean distance to its nearest neighbours; 0 if there is no other
  double median = 0;
};

// The nearest neighbours of a point, nearest first. They include the point itself.
struct Neighbourhood {
  size_t point;
  std::span<const uint32_t> nearest;
  std::span<const double> squaredDistances;
};

// Visits each point once, from several threads. The points must be finite. Many coincident points make it slow.
void forEachNeighbourhood(std::span<const Vec3d> points, size_t neighbours,
                          const std::function<void(const Neighbourhood&)>& visit,
                          const ProgressListener& listener = {});

// The points must be finite.
Spacings findSpacings(std::span<const Vec3d> points, size_t neighbours, const ProgressListener& listener = {});

}  // namespace terrazzo
