// Trains neural anchors, after "Scaffold-GS", "Octree-GS" and "Proxy-GS". docs/reference/anchors.md describes the
// method.
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeAnchorMethod(const Workspace& workspace, const TrainingDevice& device);

}  // namespace terrazzo::train
