// Adam on values that all take their steps together: an anchor's row, or the decoder's weights.
#pragma once

#include <span>

#include "terrazzo/train/methods/anchors/rates.h"

namespace terrazzo::train::anchor {

// The length of `values` must be a multiple of 16. `pace` multiplies every learning rate.
void adamStep(std::span<const float> gradient, const StepSizes& sizes, float* moments, std::span<float> values,
              float pace = 1);

}  // namespace terrazzo::train::anchor
