#pragma once

#include <optional>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

struct DirectionalLight {
  Vec3d direction{0, -1, 0};  // the way that the light travels
  Vec3 color{1};              // linear; 1 shows a matt surface that faces the light in about its base colour
};

// Only lit meshes use it; splats carry their own light.
struct Lighting {
  Vec3 ambient{0};  // linear
  std::vector<DirectionalLight> directional;
};

// Everything in one frame.
struct DrawList {
  std::vector<Instance> instances;
  Vec3 background{0};                // sRGB-encoded
  std::optional<Lighting> lighting;  // if absent, a studio light that moves with the camera
};

}  // namespace terrazzo
