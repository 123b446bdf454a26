// The reference lookup of shadow maps.
#pragma once

#include "terrazzo/render/prepared/lights.h"

namespace terrazzo::reference {

// A point in the camera's frame that a shadow may fall on.
struct Receiver {
  Vec3d point;
  Vec3d normal{0};           // zero for a splat
  bool underSplats = false;  // the point is on a solid mesh, so splats cast shadows on it too
};

// Returns the fraction of a light that reaches the receiver.
double litShare(const Lights::Directional& light, const Receiver& receiver);

// Returns the factor by which shadows darken splats and unlit meshes.
double shadowDimming(const Lights& lights, const Receiver& receiver);

}  // namespace terrazzo::reference
