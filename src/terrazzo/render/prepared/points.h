// Converts a point cloud into Gaussians, so that the back ends need no code for points.
// Points are drawn as Gaussians of no size, which a wider screen filter turns into dots.
#pragma once

#include "terrazzo/model/model.h"

namespace terrazzo {

Gaussians gaussiansOf(const PointCloud& cloud);

}  // namespace terrazzo
