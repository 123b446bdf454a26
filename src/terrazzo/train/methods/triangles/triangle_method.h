// Trains triangle splats, after "Triangle Splatting for Real-Time Radiance Field Rendering".
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeTriangleMethod(const Workspace& workspace, const TrainingDevice& device);

}  // namespace terrazzo::train
