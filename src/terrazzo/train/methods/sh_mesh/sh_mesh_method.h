// Trains an SH texture on a fixed mesh, after "Mesh-Learner: Texturing Mesh with Spherical Harmonics".
// docs/reference/sh-textures.md describes it.
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeShMeshMethod(const Workspace& workspace, const TrainingDevice& device);

}  // namespace terrazzo::train
