// Finds where the camera of a real capture may have stood, if it stood among the splats and not around them.
#pragma once

#include <vector>

#include "terrazzo/scene/surface/obstacles.h"

namespace terrazzo::surface {

struct Standpoints {
  std::vector<Vec3d> places;     // empty for an object, and for a model without splats
  bool isSharperWithin = false;  // from outside there are only the blurred backs of its walls and its background
  bool isClosed = false;         // it has a ceiling
};

Standpoints findStandpoints(const Obstacles& obstacles, const Box& bounds);

}  // namespace terrazzo::surface
