// The reference blend of one pixel's splats and mesh fragments.
#pragma once

#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {

struct Pixel {
  Vec3d splatColor{0};
  Vec3d meshColor{0};
  double transmittance = 1;
  double depth = 0;
  double squaredDepth = 0;
  Vec3d normal{0};
  uint32_t id = 0;
  double medianDepth = 0;
  // The weights that say where shadows fall on the splats, and their sums with the depth and with its inverse.
  double receivers = 0;
  double receiverDepths = 0;
  double receiverNearnesses = 0;
};

Pixel blend(PixelFragments& fragments);

}  // namespace terrazzo::reference
