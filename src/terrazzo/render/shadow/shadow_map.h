// What a directional light sees.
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

  // A surface is looked up this many texels out along its normal, which clears its own plane in all four texels read.
  static constexpr double kNormalOffset = 1.5;

  // Where the texels read hold less of a mesh than this, what they say of splats is faded out.
  static constexpr float kLeastAlpha = 0.02F;

  // From the low byte up: the meshes' alpha, the part of that which light reaches through splats, and their depth.
  static constexpr uint32_t texel(uint8_t alpha, uint8_t reached, uint32_t depth) {
    return alpha | reached << 8 | depth << 16;
  }

  // To (column, row, depth in steps, less a bias). Texel centres are whole numbers, and the border's texels are empty.
  Mat4d mapFromCamera{1};
  double texelSize = 0;  // in scene units
  float strength = 0;
  int width = 0;
  int height = 0;

  // Kept apart, since one mean depth cannot stand for both a pane and the floor under it. Either may be empty.
  std::vector<uint32_t> solid;
  std::vector<uint32_t> glass;

  std::shared_ptr<DeviceShadow> onDevice;  // a GPU sets this in place of those two
};

}  // namespace terrazzo
