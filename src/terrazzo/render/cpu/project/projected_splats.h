// The output of the projection: one screen-space record per slot.
#pragma once

#include <array>

#include "terrazzo/render/prepared/buffer.h"

namespace terrazzo::cpu {

inline constexpr float kLog2MinAlpha = -7.99435344F;  // log2(kMinSplatAlpha)

// At (dx, dy) from a Gaussian's centre, log2(alpha) = log2Opacity - (a dx + b dy)^2 - (c dy)^2. So a, b and c are a
// triangular factor of its conic. A triangle splat has its incentre in x and y, its least and greatest dy in a and b,
// and minus its sigma in c. Two records fill a cache line.
struct alignas(32) ProjectedSplat {
  float x, y, a, b;
  float c, log2Opacity;
  float color[2];  // see packColor()
};

// A triangle splat's second record. Its window is the least of 1 + x dx + y dy over its edges, to the power of sigma.
struct alignas(32) ProjectedWindow {
  float x[3];
  float left;  // its least dx
  float y[3];
  float right;
};

// The extra record for layers other than colour.
struct alignas(16) SplatSurface {
  float normal[3];  // in the camera's frame
  float idBits;
};

// Where a splat lies along each pixel's ray. The dot product of `plane` with the ray is its inverse depth, or in a
// parallel view its depth.
struct alignas(16) SplatPlane {
  float plane[3];
  float deviation;  // along the ray, in depth
};

// All of a splat lies between these depths. They are apart from its plane, since most splats need only them.
struct DepthRange {
  float nearest;
  float farthest;
};

struct ProjectedSplats {
  Buffer<ProjectedSplat> records;
  Buffer<ProjectedWindow> windows;
  Buffer<SplatSurface> surfaces;
  Buffer<SplatPlane> planes;
  Buffer<DepthRange> ranges;                 // with one to spare, since they are loaded four floats at a time
  Buffer<std::array<float, 4>> floatColors;  // where the last is 1, the first three replace the record's colour
  bool bypassesCache = false;                // the records are too many to stay there until they are read
  bool withFloatColors = false;
  bool withSurfaces = false;
  bool withPlanes = false;  // without them, each splat has the depth of its centre
};

}  // namespace terrazzo::cpu
