// The meshes that a run makes of its dataset: one to texture, and the proxy behind which anchors are culled.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

// Throws Error, also if there are no depth maps.
Instance meshOfDepthMaps(const Dataset& dataset, const ProgressListener& listener);

// Its positions and faces.
Mesh relativeTo(const Vec3d& origin, const Occluder& occluder);

// From the depth maps; or else from the points, if they are dense; or else from a short run of Gaussians. It is
// relative to the workspace's origin. Throws Error.
Mesh automaticProxy(const Dataset& dataset, const Workspace& workspace, size_t cacheBytes,
                    const ProgressListener& listener);

}  // namespace terrazzo::train
