// Makes a point cloud solid enough to draw: each point becomes a square in the plane of its neighbours.
#pragma once

#include <optional>

#include "terrazzo/core/progress.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/point_cloud.h"

namespace terrazzo {

// Points within about `spacing` of each other are merged first; without it, enough of them to leave some hundred
// thousand. Strays get no square. The mesh is one-sided if the cloud has normals whose signs agree.
// The points must be finite.
Mesh tilePoints(const PointCloud& cloud, std::optional<double> spacing, const ProgressListener& listener = {});

}  // namespace terrazzo
