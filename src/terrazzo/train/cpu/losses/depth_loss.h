// The loss against a photograph's depth map.
#pragma once

#include "terrazzo/render/frame.h"

namespace terrazzo::train {

// Returns `weight` times the mean over the image of |log(depth / measured)|, which has no unit. A pixel counts if it is
// measured, kept by the mask (which may be empty) and at least half covered. Fills the gradient with respect to the
// depth layer. `measured` may have any size. `slack` is taken off each error, down to 0.
double depthLoss(const Frame& frame, const FloatImage& measured, const ByteImage& mask, double weight,
                 FloatImage& gradient, float slack = 0);

}  // namespace terrazzo::train
