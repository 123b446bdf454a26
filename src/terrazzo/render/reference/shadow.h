#pragma once

#include "terrazzo/render/prepared/lights.h"

namespace terrazzo::reference {

// A point in the camera's frame that a shadow may fall on.
struct Receiver {
  Vec3d point;
  Vec3d normal{0};           // zero for a splat
  bool underSplats = false;  // a solid mesh, which splats shade too
};

// The share of a light that reaches it.
double litShare(const Lights::Directional& light, const Receiver& receiver);

// What shadows leave of a colour that carries its own light.
double shadowDimming(const Lights& lights, const Receiver& receiver);

}  // namespace terrazzo::reference
