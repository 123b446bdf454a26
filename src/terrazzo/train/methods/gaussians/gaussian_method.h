// "3D Gaussian Splatting for Real-Time Radiance Field Rendering", with the growth of docs/training.md.
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace);

// One that has started, from a model that such a method made. The settings must have its SH degree.
std::unique_ptr<Method> continueGaussians(const Workspace& workspace, const Gaussians& splats);

// Whether a splat of a model that it made is part of the backdrop.
bool isBackdrop(const Gaussians& splats, size_t splat);

}  // namespace terrazzo::train
