// Chooses the view with which an exported page opens.
#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/scene/output/web/web_page.h"

namespace terrazzo::web {

struct FirstView {
  Camera camera;         // a plain pinhole, in the frame of the instances
  double distance = 1;   // from the camera, along its axis, to the point that it orbits
  double halfWidth = 0;  // a narrow window widens the view until it spans this much to each side, at a depth of 1
};

// Returns a level pinhole at the first training camera, if the scene's first model is that of a run.
std::optional<Camera> trainingCameraOf(const Content& content, std::vector<std::string>& warnings);

// Takes the scene's first camera, or else a run's first training camera, or else frames the instances.
FirstView firstViewOf(const Content& content, std::vector<std::string>& warnings);

}  // namespace terrazzo::web
