// The reference lookup of shadow maps and of ambient occlusion.
#pragma once

#include "terrazzo/render/prepared/lights.h"

namespace terrazzo::reference {

// A point in the camera's frame that a shadow may fall on.
struct Receiver {
  Vec3d point;
  Vec3d normal;
  ReceiverKind kind;
};

// Returns the fraction of a light that reaches the receiver. `shadow` may be null.
double litShare(const LightShadow* shadow, const Receiver& receiver);

// Returns the factor by which a lamp's range and cone dim it at a point.
double lampWindow(const Lights::Point& light, const Vec3d& point);

// Returns the factor by which ambient occlusion darkens an encoded colour.
double ambientDimming(const Lights& lights, const Receiver& receiver);

// Returns the factor by which all shadows together darken splats and unlit meshes.
double shadowDimming(const Lights& lights, const Receiver& receiver);

}  // namespace terrazzo::reference
