// What changes between two moments: the camera, the time and the state of the scene.
#pragma once

#include <optional>
#include <span>

#include "terrazzo/scene/scene.h"

namespace terrazzo::sensors {

struct Moment {
  const Scene& scene;
  double time;
  Camera camera;
};

struct Motion {
  Moment start;
  Moment end;

  // `share` is 0 at the start and 1 at the end, and may go on beyond. Whatever is placed differently at the two moves
  // in a straight line, and turns the shorter way at a steady rate. All else is as in the first scene and camera.
  Camera cameraAt(double share) const;
  DrawList drawListAt(double share) const;
};

// Returns what each instance of `before` has become in `after`, or null. An instance is known by its id, and among
// those of one id by its order, or, if their number has changed, by staying in place or by being the only one of its
// model.
std::vector<const Instance*> counterpartsOf(std::span<const Instance> before, std::span<const Instance> after);

}  // namespace terrazzo::sensors
