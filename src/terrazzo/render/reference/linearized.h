#pragma once

#include "terrazzo/core/optics.h"

namespace terrazzo::reference {

// How the pixel of a point near `point` changes with it: the gradients of its column and of its row.
struct Linearized {
  Vec3d column;
  Vec3d row;
};

Linearized linearizedAt(const Camera& camera, const Optics& optics, const Vec3d& point);

}  // namespace terrazzo::reference
