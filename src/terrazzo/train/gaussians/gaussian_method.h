// "3D Gaussian Splatting for Real-Time Radiance Field Rendering", with the growth of docs/training.md.
#pragma once

#include "terrazzo/train/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace);

}  // namespace terrazzo::train
