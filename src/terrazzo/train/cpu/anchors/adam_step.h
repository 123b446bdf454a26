// One Adam step on an array whose values are all updated together: an anchor's row, or the decoder's weights.
#pragma once

#include <span>

#include "terrazzo/train/methods/anchors/rates.h"

namespace terrazzo::train::anchor {

// The length of `values` must be a multiple of 16. `rateScale` multiplies every learning rate.
void adamStep(std::span<const float> gradient, const BoundedRates& bounded, float* moments, std::span<float> values,
              float rateScale = 1);

}  // namespace terrazzo::train::anchor
