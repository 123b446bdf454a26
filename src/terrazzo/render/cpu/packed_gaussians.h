// Gaussians as the projection reads them: neighbours in groups of sixteen, with all that no camera changes worked out.
#pragma once

#include "terrazzo/model/gaussians.h"
#include "terrazzo/render/cpu/buffer.h"
#include "terrazzo/render/cpu/groups.h"

namespace terrazzo::cpu {

// In standard deviations: where an opaque splat fades to 1/255.
inline constexpr float kGaussianReach = 3.33F;

struct GaussianGroup {
  Vec3Lanes position;
  // The lower triangle of F, where the covariance is F * transpose(F). Projecting F keeps needles and flat splats
  // exact, where the covariance itself would cancel in floats.
  FloatLanes xx, yx, yy, zx, zy, zz;
  FloatLanes log2Opacity;  // -infinity in a lane with nothing to draw
};

struct PackedGaussians {
  explicit PackedGaussians(const Gaussians& gaussians);
  // With its groups, SH and bounds still to be written.
  PackedGaussians(std::vector<uint32_t> order, int degree, bool isAntialiased);

  size_t shPerGroup() const { return shCoefficientCount(shDegree) * size_t{3}; }
  const ShortLanes* shOf(size_t group) const { return &sh[group * shPerGroup()]; }

  int shDegree;
  bool antialiased;
  std::vector<uint32_t> fileIndices;  // of each lane of each group
  GroupBounds bounds;
  Buffer<GaussianGroup> groups;
  Buffer<ShortLanes> sh;  // half floats, by group, then coefficient, then channel
};

}  // namespace terrazzo::cpu
