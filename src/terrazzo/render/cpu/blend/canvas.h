// The accumulators of alpha blending for one bin: transmittance, colour, depth, normal and id.
#pragma once

#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/prepared/kernel_constants.h"

namespace terrazzo::cpu {

// One bin's blended sums so far. Blocks are stored row by row.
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

  // Where shadows fall on the splats. See kReceiversFrom.
  struct Receiver {
    FloatLanes weight;
    FloatLanes sum;  // of the inverse depth, or in a parallel view of the depth
  };

  Rectangle pixels;  // the bin's rectangle in the image
  bool withSurfaces;
  bool withIds;  // or median depths; mesh fragments give them only if this is set
  std::array<Color, kBlocks> colors;
  std::array<Surface, kBlocks> surfaces;
  std::array<Receiver, kBlocks> receivers;  // with shadows
  std::array<Vec3Lanes, kBlocks> rays;      // with planes: the ray through each pixel's centre; see rayAt()

  int columns() const { return (pixels.width() + kBlockSide - 1) / kBlockSide; }
  int rows() const { return (pixels.height() + kBlockSide - 1) / kBlockSide; }
};

}  // namespace terrazzo::cpu
