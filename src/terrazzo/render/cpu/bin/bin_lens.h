// The tables of a curved lens for the CPU: the ray of each pixel, the cone of each bin, and a fisheye's mask.
#pragma once

#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/prepared/derived_cache.h"
#include "terrazzo/render/prepared/lens_tables.h"

namespace terrazzo::cpu {

static_assert(kLensTableColumns % kBinWidth == 0 && kLensTableRows % kBinHeight == 0);
static_assert(SeenPixels::kSide == kBlockSide);

class BinLens {
 public:
  // The LensRays::Cone of each of sixteen bins.
  struct Cones {
    Vec3Lanes axis;
    FloatLanes sine;
    FloatLanes cosine;
  };

  // Call it before any other member. Rays and cones exist only `withRays`, since splats alone need none.
  void prepare(const Camera& camera, bool withRays, DerivedCache& cache);

  // Returns one coordinate of the ray through a pixel's centre, for any pixel in a bin or next to one.
  const float* ray(int axis, int x, int y) const { return rays_->ray(axis, x, y); }
  float longestRay() const { return rays_->longestRay(); }

  int binsAcross() const { return cpu::binsAcross(lens_->width); }
  int binCount() const { return binsAcross() * binsDown(lens_->height); }
  const std::vector<Cones>& cones() const { return cones_; }  // for all bins, row by row

  // Returns the lanes inside the lens's image circle, for the block whose top-left pixel is (x, y).
  uint32_t seenLanes(int x, int y) const {
    return seen_->masks.empty() ? kAllLanes : seen_->masks[y / kBlockSide * seen_->blocksAcross + x / kBlockSide];
  }

 private:
  std::shared_ptr<const Camera> lens_;
  std::shared_ptr<const SeenPixels> seen_;
  std::shared_ptr<const LensRays> rays_;
  std::vector<Cones> cones_;
};

}  // namespace terrazzo::cpu
