// The GPU's learners of Gaussians and of triangle splats.
#pragma once

#include "terrazzo/train/gpu/step_runner.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

std::unique_ptr<GaussianLearner> gpuGaussianLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner);
std::unique_ptr<TriangleLearner> gpuTriangleLearner(const Workspace& workspace, std::unique_ptr<StepRunner> runner);

}  // namespace terrazzo::train
