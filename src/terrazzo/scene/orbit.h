// Cameras for a scene that comes without any.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

struct Orbit {
  int views = 1;
  int width = 1280;
  int height = 720;
  Vec3d up{0, 1, 0};
};

// Upright cameras at even steps of one circle, as near as they can be while each sees all of outlinePoints().
// The first is a three-quarter view from a little above.
std::vector<Camera> orbitCameras(std::span<const Instance> instances, const Orbit& orbit);

}  // namespace terrazzo
