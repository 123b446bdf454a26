// Per-pixel tables for a curved lens, which is one that bends straight lines. They depend only on the intrinsics, so
// they stay valid while the camera moves.
#pragma once

#include <array>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// A table covers the picture rounded up to this size, so that a back end can read whole bins.
inline constexpr int kLensTableColumns = 64;
inline constexpr int kLensTableRows = 32;

// A mask of the pixels inside a fisheye's image circle.
struct SeenPixels {
  static constexpr int kSide = 4;

  explicit SeenPixels(const Camera& camera);

  size_t blocksAcross = 0;
  std::vector<uint16_t> masks;  // 16 bits per block of 4 x 4 pixels, row by row; empty if all pixels are inside
};

// The direction of the ray through the centre of each pixel, and through a border of one pixel around them.
class LensRays {
 public:
  // A cone with a half angle of 90 degrees or more contains anything. It has no axis, a sine of 2 and a cosine of 0.
  struct Cone {
    Vec3 axis;
    float sine;
    float cosine;
  };

  explicit LensRays(const Camera& camera);

  const float* ray(int axis, int x, int y) const { return &rays_[axis][(y + 1) * stride_ + x + 1]; }
  ptrdiff_t stride() const { return stride_; }
  float longestRay() const { return longestRay_; }

  // Returns a cone that contains the rays of all samples of the pixels from `first` up to but not including `end`.
  Cone coneAround(const glm::ivec2& first, const glm::ivec2& end) const;

 private:
  ptrdiff_t stride_;
  std::array<std::vector<float>, 3> rays_;
  float longestRay_;
};

}  // namespace terrazzo
