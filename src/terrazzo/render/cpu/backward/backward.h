// The two backward passes. That of alpha blending turns per-pixel gradients into sums for each splat, and that of the
// projection turns those sums into gradients with respect to the splat's parameters.
#pragma once

#include <functional>

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/cpu/blend/draw_bin.h"

namespace terrazzo::cpu {

// The offsets of a splat's sums over its pixels. Below, g is one pixel's gradient with respect to log(alpha).
namespace sum {

inline constexpr int kColor = 0;               // the gradient with respect to red, green and blue
inline constexpr int kDepth = 3;               // the gradient with respect to depth
inline constexpr int kAbsOpacityGradient = 4;  // |g|
inline constexpr int kWeight = 5;              // the blending weight

// For a Gaussian: g times 1, p, q, pp, pq and qq, where (p, q) is the pixel in the whitened frame of a ProjectedSplat.
inline constexpr int kMoments = 6;
inline constexpr int kGaussianNormal = 12;  // only with Detail::Surface
inline constexpr int kAbsMean = 12;         // in its place, with FrameGradient::withAbsMeans

// For a soft triangle: g log2(window), and then g w[j] / w[k] for each edge k, summed where w[k] is the least of the
// three Insets w.
inline constexpr int kLogWindow = 6;
inline constexpr int kEdges = 7;
inline constexpr int kTriangleNormal = 16;
inline constexpr int kPeakWeight = 19;  // the maximum, not the sum

// For a solid triangle: the gradient with respect to each corner, in the camera's frame.
inline constexpr int kCorners = 6;

inline constexpr int kPlainGaussianCount = 12;
inline constexpr int kGaussianCount = 16;
inline constexpr int kSolidCount = 16;
inline constexpr int kTriangleCount = 20;

constexpr int countFor(SplatShape shape, Detail detail) {
  return shape == SplatShape::TriangleSplat ? kTriangleCount
         : detail == Detail::Surface        ? kGaussianCount
                                            : kPlainGaussianCount;
}

}  // namespace sum

// One thread's partial sums. A splat has an entry for each bin in which it is visible.
struct alignas(64) PartialSums {
  Pool<int32_t> slots;
  Pool<float> sums;
};

// Blends the bin again, and appends the partial sums of its splats of the learned shape. `frame` is the result of the
// forward pass.
void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, PartialSums& partials);

// Does the same for the faces of the last mesh, with face indices in place of slots. It reads only the colour gradient.
void rasterizeSolidBackward(Bin& bin, const Frame& frame, const FloatImage& gradient, PartialSums& partials);

// Receives each group's gradients while the group is in the cache. It may update the group's packed splats.
using SplatGradientCallback = std::function<void(const SplatGradient&)>;

// A group of the learned splats that contributed to at least one pixel.
struct ShownGroup {
  uint32_t group;
  const float* sums;  // the sums of lane 0, then of lane 1, and so on
};

// A range of groups for the projection's backward pass. The camera must be a plain pinhole.
struct BackwardTask {
  const Draws& draws;
  std::span<const ShownGroup> groups;
  int sumCount;  // the number of sums per lane
  const SplatGradientCallback& learn;
};

MotionGradient projectGaussiansBackward(const BackwardTask& task);
MotionGradient projectSoftTrianglesBackward(const BackwardTask& task);
MotionGradient projectSolidTrianglesBackward(const BackwardTask& task);

}  // namespace terrazzo::cpu
