// Cameras for a scene that comes without any.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo {

enum class Viewpoint {
  Outside,  // on a circle, slightly above, and just far enough to see everything
  Inside,   // level, and turning on the spot in the middle
};

struct Orbit {
  int views = 1;
  int width = 1280;
  int height = 720;
  Vec3d up{0, 1, 0};
  Projection projection = Projection::Pinhole;
  std::optional<double> fieldOfView;   // of a pinhole or a fisheye, in radians across the image's shorter side
  std::optional<Viewpoint> viewpoint;  // if absent, inside for a panorama and otherwise outside
};

// Upright cameras at even steps of one turn, for a scene whose outline is `points`. The first is a three-quarter view.
// Throws Error if the lens cannot have the field of view.
std::vector<Camera> orbitCameras(std::span<const Vec3d> points, const Orbit& orbit);

}  // namespace terrazzo
