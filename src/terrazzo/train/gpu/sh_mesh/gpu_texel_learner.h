// The GPU's learner of SH textures.
#pragma once

#include "terrazzo/train/gpu/step_runner.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

std::unique_ptr<TexelLearner> gpuTexelLearner(std::unique_ptr<StepRunner> runner);

}  // namespace terrazzo::train
