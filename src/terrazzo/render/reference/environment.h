// The reference lookup of light probes, and of the picture behind glass.
#pragma once

#include "terrazzo/render/reference/primitive.h"
#include "terrazzo/render/reference/shadow.h"

namespace terrazzo::reference {

// The light that a white matt surface shows, and that a mirror of some roughness shows.
struct SurroundingLight {
  Vec3d diffuse{0};
  Vec3d glossy{0};
};

// Adds the ambient light and the environment. `open` is the share of them that ambient occlusion leaves.
SurroundingLight surroundingLight(const Placement& placement, const Receiver& receiver, const Vec3d& sight,
                                  double roughness, double open);

// Returns the linear light that comes through glass. The pass must have a picture behind it.
Vec3d refractedLight(const Placement& placement, const Refraction& glass, const Receiver& receiver, const Vec3d& sight,
                     double roughness);

}  // namespace terrazzo::reference
