// A point cloud as plain arrays.
#pragma once

#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Points of no size, as a scanner gives them. Each optional array is empty or complete.
struct PointCloud {
  std::vector<Vec3> positions;
  std::vector<Vec4> colors;  // sRGB-encoded, with alpha; without them points are white
  std::vector<Vec3> normals;

  size_t size() const { return positions.size(); }
};

}  // namespace terrazzo
