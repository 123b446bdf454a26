// The shadow map of a directional light, and the format of its texels.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// The texels of a map that stays on the GPU that drew it.
struct DeviceShadow {
  virtual ~DeviceShadow() = default;
};

struct ShadowMap {
  static constexpr int kDepthSteps = 0xFFFF;

  // The normal offset, in texels. It moves a lookup clear of the surface's own plane in all four texels that are read.
  static constexpr double kNormalOffset = 1.5;

  // Where the meshes' alpha in the map is below this, the shadow of splats on them fades out.
  static constexpr float kLeastAlpha = 0.02F;

  // Packs a texel. From the low byte up it holds the meshes' alpha, that alpha times the transmittance of the splats in
  // front of them, and their depth.
  static constexpr uint32_t texel(uint8_t alpha, uint8_t reached, uint32_t depth) {
    return alpha | reached << 8 | depth << 16;
  }

  // Maps a point to (column, row, biased depth in steps). Texel centres are whole numbers, and border texels are empty.
  Mat4d mapFromCamera{1};
  double texelSize = 0;  // in scene units
  float strength = 0;
  int width = 0;
  int height = 0;

  // Solid and transparent meshes have separate layers, since one mean depth cannot stand for both a pane and the floor
  // under it. Either layer may be empty.
  std::vector<uint32_t> solid;
  std::vector<uint32_t> glass;

  std::shared_ptr<DeviceShadow> onDevice;  // a GPU sets this instead of the two layers
};

}  // namespace terrazzo
