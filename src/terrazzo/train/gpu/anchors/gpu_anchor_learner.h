// The GPU's learner of neural anchors.
#pragma once

#include "terrazzo/train/gpu/step_runner.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

std::unique_ptr<AnchorLearner> gpuAnchorLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner);

}  // namespace terrazzo::train
