// The loss of a free-space view: how far each pixel's depth falls short of the depth to which it should be clear.
#pragma once

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/frame.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// Fills `gradient`. Only pixels that are at least half covered count.
Floaters freeSpaceLoss(const Frame& frame, const FloatImage& freeDepth, cpu::FrameGradient& gradient);

}  // namespace terrazzo::train
