// The backward passes of the blend and of the projection.
#pragma once

#include <functional>

#include "terrazzo/render/cpu/draw_bin.h"
#include "terrazzo/render/cpu/gradients.h"

namespace terrazzo::cpu {

// Sums over a splat's pixels. With g a pixel's gradient over the log of the splat's alpha, and (p, q) its place in the
// whitened frame of a ProjectedSplat, the first six are the moments of g.
struct alignas(16) SplatSums {
  float g, gp, gq, gpp;
  float gpq, gqq, strain, weight;
  float color[3], depth;
};

// What some bins have found for their splats. A splat has a share from each bin in which it shows.
struct alignas(64) SplatShares {
  Pool<int32_t> slots;
  Pool<SplatSums> sums;
};

// Blends the bin again, and appends the shares of its splats. `frame` is what it drew the first time.
void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, SplatShares& shares);

// Gets each group while it is in the cache. It may then change the group's packed Gaussians.
using GaussianLearner = std::function<void(const GaussianGradient&)>;

// Takes some visible groups of the last draw, by their indices. `sums` are by slot. The camera must be a plain pinhole.
MotionGradient projectGaussiansBackward(const Draws& draws, std::span<const uint32_t> groups, const SplatSums* sums,
                                        const GaussianLearner& learn);

}  // namespace terrazzo::cpu
