// The part of a model that a person means when they ask to see it.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// A few points for each instance, in the world, whose convex hull is close to that of what it shows. A mesh counts
// whole. Of splats, the strays, the far background and the size of unusually large ones are left out, and so is what
// lies outside the cut-outs that keep.
std::vector<Vec3d> outlinePoints(std::span<const Instance> instances);

// The same for everywhere that a scene goes while it plays once.
std::vector<Vec3d> outlinePoints(const Scene& scene, const ProgressListener& listener = {});

}  // namespace terrazzo
