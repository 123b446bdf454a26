// Chooses the cameras for depth fusion. Each has a low resolution at first, for the survey, and is then fitted to the
// voxel size.
#pragma once

#include "terrazzo/geometry/survey.h"
#include "terrazzo/scene/orbit.h"
#include "terrazzo/scene/surface/subject.h"

namespace terrazzo::surface {

// Returns low-resolution pinhole or orthographic cameras that cover the same views.
std::vector<Camera> surveyCameras(std::span<const Camera> cameras);

struct ChosenCameras {
  std::vector<Camera> cameras;
  bool areInScan = false;  // some stand in a real capture, which has finer detail than bare rooms do
};

// Returns low-resolution cameras all around the subject, and inside its rooms. Calls subject.isolate().
ChosenCameras chooseCameras(Subject& subject, std::optional<Viewpoint> viewpoint);

// Returns the surveyed cameras with pixels a little finer than a voxel, cropped to what they see, and tiled if they are
// large. `survey` must have been made with `cameras`.
std::vector<Camera> fittedToVoxels(std::span<const Camera> cameras, const Survey& survey, double voxel);

}  // namespace terrazzo::surface
