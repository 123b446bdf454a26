// Trains Gaussians, after "3D Gaussian Splatting for Real-Time Radiance Field Rendering", with the densification of
// docs/training.md.
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace, const TrainingDevice& device);

// Returns a method that is ready to step, and goes on from a trained model. The settings must have the model's SH
// degree. `backdrop` has the indices of the splats that learn only their colour.
std::unique_ptr<Method> continueGaussians(const Workspace& workspace, const TrainingDevice& device,
                                          const Gaussians& splats, std::span<const uint32_t> backdrop);

}  // namespace terrazzo::train
