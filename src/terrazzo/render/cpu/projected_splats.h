// Gaussians on the screen, one record a slot.
#pragma once

#include "terrazzo/render/cpu/buffer.h"

namespace terrazzo::cpu {

inline constexpr float kLog2MinAlpha = -7.99435344F;  // of kMinSplatAlpha

// At (dx, dy) from the centre, log2(alpha) = log2Opacity - (a dx + b dy)^2 - (c dy)^2. Two records fill a cache line.
struct alignas(32) ProjectedSplat {
  float x, y, a, b;
  float c, log2Opacity;
  float color[2];  // see packColor()
};

// What the layers other than colour need.
struct alignas(16) SplatSurface {
  float normal[3];  // in the camera's frame
  float idBits;
};

struct ProjectedSplats {
  Buffer<ProjectedSplat> records;
  Buffer<SplatSurface> surfaces;
  bool withSurfaces = false;
};

}  // namespace terrazzo::cpu
