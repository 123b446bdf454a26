// The Jacobian of the projection through any lens, for the reference back end.
#pragma once

#include "terrazzo/core/optics.h"

namespace terrazzo::reference {

// The rows of the Jacobian at a point: the gradients of its pixel's column and row.
struct Linearized {
  Vec3d column;
  Vec3d row;
};

Linearized linearizedAt(const Camera& camera, const Optics& optics, const Vec3d& point);

}  // namespace terrazzo::reference
