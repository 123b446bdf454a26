// The backward passes of the blend and of the projection.
#pragma once

#include <functional>

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/cpu/blend/draw_bin.h"

namespace terrazzo::cpu {

// Where each sum over a splat's pixels is among its floats. g is a pixel's gradient over the log of the splat's alpha.
namespace sum {

inline constexpr int kColor = 0;
inline constexpr int kDepth = 3;
inline constexpr int kStrain = 4;
inline constexpr int kWeight = 5;

// Of a Gaussian: g times 1, p, q, pp, pq and qq, where (p, q) is the pixel in the whitened frame of a ProjectedSplat.
inline constexpr int kMoments = 6;
inline constexpr int kGaussianNormal = 12;  // only with Detail::Surface

// Of a soft triangle, with w its three insets: g log2(window), and for each edge k, g w[j] / w[k] where w[k] is least.
inline constexpr int kLogWindow = 6;
inline constexpr int kEdges = 7;
inline constexpr int kTriangleNormal = 16;
inline constexpr int kPeakWeight = 19;  // the greatest, not the sum

// Of a solid triangle: the gradient over each corner, in the camera's frame.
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

// What some bins have found for their splats. A splat has a share from each bin in which it shows.
struct alignas(64) SplatShares {
  Pool<int32_t> slots;
  Pool<float> sums;
};

// Blends the bin again, and appends the shares of its splats of the learned shape. `frame` is what it drew at first.
void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, SplatShares& shares);

// The same for the faces of the last mesh, whose indices stand for slots. It reads the gradient of colour alone.
void rasterizeSolidBackward(Bin& bin, const Frame& frame, const FloatImage& gradient, SplatShares& shares);

// Gets each group while it is in the cache. It may then change the group's packed splats.
using SplatLearner = std::function<void(const SplatGradient&)>;

// A group of the last draw that reached a pixel.
struct ShownGroup {
  uint32_t group;
  const float* sums;  // of each lane in turn
};

// The camera must be a plain pinhole.
struct BackwardTask {
  const Draws& draws;
  std::span<const ShownGroup> groups;
  int sumCount;  // of each lane
  const SplatLearner& learn;
};

MotionGradient projectGaussiansBackward(const BackwardTask& task);
MotionGradient projectSoftTrianglesBackward(const BackwardTask& task);
MotionGradient projectSolidTrianglesBackward(const BackwardTask& task);

}  // namespace terrazzo::cpu
