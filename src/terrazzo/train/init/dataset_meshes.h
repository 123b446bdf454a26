// Builds meshes from a run's dataset: the mesh to texture, and the proxy behind which anchors are culled.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

// Fuses the depth maps and simplifies the result. Throws Error, also if there are no depth maps.
Instance meshOfDepthMaps(const Dataset& dataset, const ProgressListener& listener);

// Returns the occluder's positions and faces, relative to `origin`.
Mesh relativeTo(const Vec3d& origin, const Occluder& occluder);

// Builds a proxy from the depth maps; or else from the points, if they are dense; or else from a short run of
// Gaussians. The mesh is relative to the workspace's origin. Throws Error.
Mesh automaticProxy(const Dataset& dataset, const Workspace& workspace, size_t cacheBytes, const TrainingDevice& device,
                    const ProgressListener& listener);

}  // namespace terrazzo::train
