// Finds the extent of a scene's subject, without outliers and background, so that a camera can frame it.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// Returns a few world-space points for each instance, whose convex hull is close to that of what it shows. All of a
// mesh counts. For splats, it ignores outliers, the far background, the extent of unusually large splats, and what lies
// outside the keeping cut-outs.
std::vector<Vec3d> outlinePoints(std::span<const Instance> instances);

// The same, over all the times of one playback of a scene.
std::vector<Vec3d> outlinePoints(const Scene& scene, const ProgressListener& listener = {});

}  // namespace terrazzo
