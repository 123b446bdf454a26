// The cameras whose views are fused. Each is small at first, for a survey, and is then fitted to the voxels.
#pragma once

#include "terrazzo/geometry/survey.h"
#include "terrazzo/scene/orbit.h"
#include "terrazzo/scene/surface/subject.h"

namespace terrazzo::surface {

// Small pinhole or orthographic cameras that see what these do.
std::vector<Camera> surveyCameras(std::span<const Camera> cameras);

// Small cameras all round the subject, and in its rooms. It isolates the subject.
std::vector<Camera> chooseCameras(Subject& subject, std::optional<Viewpoint> viewpoint);

// The surveyed cameras with pixels a little finer than a voxel, cropped to what they see, and cut up if they are large.
std::vector<Camera> fittedToVoxels(std::span<const Camera> cameras, const Survey& survey, double voxel);

}  // namespace terrazzo::surface
