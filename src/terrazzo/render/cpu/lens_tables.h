// The rays of a lens that bends straight lines. They are worked out once, and serve while the camera only moves.
#pragma once

#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/cpu/bins.h"

namespace terrazzo::cpu {

class LensTables {
 public:
  // Around the rays of sixteen bins. One of a quarter turn or more has a sine of 2 and a cosine of 0, and holds
  // anything.
  struct Cones {
    Vec3Lanes axis;
    FloatLanes sine;
    FloatLanes cosine;
  };

  // Only meshes need rays.
  void prepare(const Camera& camera, bool withRays);

  // One coordinate of the direction through a pixel's centre, for any pixel of a bin or next to one.
  const float* ray(int axis, int x, int y) const { return &rays_[axis][(y + 1) * stride() + x + 1]; }
  ptrdiff_t stride() const { return binsAcross_ * kBinWidth + 2; }
  float longestRay() const { return longestRay_; }

  int binsAcross() const { return binsAcross_; }
  int binCount() const { return binsAcross_ * binsDown_; }
  const std::vector<Cones>& cones() const { return cones_; }  // of the bins in rows

  // The lanes that the lens sees of the block whose corner is the pixel (x, y).
  uint32_t seenLanes(int x, int y) const {
    return seen_.empty() ? kAllLanes : seen_[y / kBlockSide * binsAcross_ * kBlocksAcross + x / kBlockSide];
  }

 private:
  void findSeenLanes();
  void findRays();
  void findCone(int bin);

  Camera camera_;  // only its size and optics count
  int binsAcross_ = 0;
  int binsDown_ = 0;
  std::array<std::vector<float>, 3> rays_;
  float longestRay_ = 1;
  std::vector<Cones> cones_;
  std::vector<uint16_t> seen_;
};

}  // namespace terrazzo::cpu
