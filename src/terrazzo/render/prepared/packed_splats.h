// Packs splats for projection, as groups of sixteen neighbours, with everything view-independent precomputed.
#pragma once

#include "terrazzo/model/gaussians.h"
#include "terrazzo/model/triangle_splats.h"
#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/render/prepared/groups.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo {

inline constexpr float kHalfRoot3 = 0.8660254F;

enum class SplatShape { Gaussian, TriangleSplat };

struct GaussianGroup {
  Vec3Lanes position;
  // The lower triangle of F, where the covariance is F * transpose(F). Projecting F keeps needles and flat splats
  // exact, where the covariance itself would cancel in floats.
  FloatLanes xx, yx, yy, zx, zy, zz;
  FloatLanes log2Opacity;  // -infinity in a lane with nothing to draw
};

// Corner k is at position + first cos(120 k degrees) + second sin(120 k degrees).
struct TriangleSplatGroup {
  Vec3Lanes position;
  Vec3Lanes first;
  Vec3Lanes second;
  FloatLanes sigma;
  FloatLanes log2Opacity;
};

struct PackedSplats {
  explicit PackedSplats(const Gaussians& splats);
  explicit PackedSplats(const TriangleSplats& splats);
  // Allocates the groups, SH and bounds, and leaves them for the caller to fill.
  PackedSplats(SplatShape ownShape, std::vector<uint32_t> order, int degree, bool isAntialiased);

  size_t shPerGroup() const { return shCoefficientCount(shDegree) * size_t{3}; }
  const ShortLanes* shOf(size_t group) const { return &sh[group * shPerGroup()]; }

  std::span<const uint32_t> membersOf(size_t group) const {
    const std::span<const uint32_t> rest = std::span(fileIndices).subspan(group * kLanes);
    return rest.first(std::min<size_t>(kLanes, rest.size()));
  }

  SplatShape shape;
  int shDegree;
  bool antialiased;                   // applies to Gaussians; triangle splats are always antialiased
  std::vector<uint32_t> fileIndices;  // the model's index of the splat in each lane of each group
  GroupBounds bounds;
  Buffer<GaussianGroup> gaussians;  // only the buffer that matches `shape` is filled
  Buffer<TriangleSplatGroup> triangles;
  Buffer<ShortLanes> sh;  // half floats, by group, then coefficient, then channel
};

}  // namespace terrazzo
