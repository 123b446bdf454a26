#pragma once

#include "terrazzo/render/cpu/bin/bins.h"

namespace terrazzo::cpu {

// A block takes no more splats once all its transmittances are under this.
inline constexpr float kOpaqueTransmittance = 1.0F / 512;

// The sums of one bin so far, block by block in rows.
struct Canvas {
  struct Color {
    FloatLanes transmittance;
    Vec3Lanes sum;
  };
  struct Surface {
    FloatLanes depth;
    FloatLanes squaredDepth;
    Vec3Lanes normal;
    IntLanes id;
    FloatLanes medianDepth;
  };

  Rectangle pixels;  // of the image
  bool withSurfaces;
  bool withMedianDepth;  // meshes give theirs only on request
  std::array<Color, kBlocks> colors;
  std::array<Surface, kBlocks> surfaces;

  int columns() const { return (pixels.width() + kBlockSide - 1) / kBlockSide; }
  int rows() const { return (pixels.height() + kBlockSide - 1) / kBlockSide; }
};

}  // namespace terrazzo::cpu
