// The reference blend of one pixel's splats and mesh fragments.
#pragma once

#include <optional>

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
  std::optional<SplatFragment> receiver;  // the splat on which shadows fall for all of them
};

Pixel blend(PixelFragments& fragments);

}  // namespace terrazzo::reference
