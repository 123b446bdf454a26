// Turns a point cloud into surfels, so that it draws as a surface: each point becomes a square in the plane of its
// neighbours.
#pragma once

#include <optional>

#include "terrazzo/core/progress.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/point_cloud.h"

namespace terrazzo {

// Points within about `spacing` of each other are merged first. Without a spacing, they are merged until about 300,000
// are left. Outliers get no square. The mesh is one-sided if the cloud has consistently oriented normals. The points
// must be finite.
Mesh tilePoints(const PointCloud& cloud, std::optional<double> spacing, const ProgressListener& listener = {});

}  // namespace terrazzo
