// What a directional light sees. Each map is drawn by the frame's own back end, through an orthographic camera.
#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"

namespace terrazzo {

class Rasterizer;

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
};

class ShadowMapper {
 public:
  // Returns null if there is no mesh to cast or take a shadow. The map is valid until the next call.
  const ShadowMap* draw(const DrawList& list, const DirectionalLight& light, const Camera& camera,
                        Rasterizer& rasterizer);

 private:
  ShadowMap map_;
  Frame meshes_;
  Frame amongSplats_;
};

}  // namespace terrazzo
