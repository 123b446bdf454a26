// Trains Gaussians, after "3D Gaussian Splatting for Real-Time Radiance Field Rendering", with the densification of
// docs/reference/training.md.
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace, const TrainingDevice& device);

}  // namespace terrazzo::train
