// Continues a scene a little past the edges of its photographs. A view from beside the cameras would otherwise show a
// black rim, since no backdrop stands behind what is near.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

// Returns at most `most` large points that no photograph shows, relative to `origin`. They have the colours of the
// pictures' edges, and lie behind the scene's `points` there.
std::vector<InitialPoint> surroundPoints(std::span<const Thumbnail> thumbnails, std::span<const DatasetPoint> points,
                                         const Vec3d& origin, size_t most);

}  // namespace terrazzo::train
