// Clears Gaussians off the photographer's path. One that a camera stands in veils its whole view, and between two
// training cameras no photograph penalizes that.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/train/methods/lane_table.h"

namespace terrazzo::train::gaussian {

struct PathSegment {
  Vec3 from;
  Vec3 to;
};

// Joins each camera to its nearest neighbour on either side that faces the same way. The result is relative to
// `origin`.
std::vector<PathSegment> pathThrough(std::span<const Camera> cameras, const Vec3d& origin);

// Makes each broad Gaussian that the path runs through transparent, so that it is pruned.
void clearPath(std::span<const PathSegment> path, LaneTable& table);

}  // namespace terrazzo::train::gaussian
