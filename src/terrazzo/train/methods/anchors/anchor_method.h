// "Scaffold-GS", "Octree-GS" and "Proxy-GS", as docs/anchors.md describes.
#pragma once

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

std::unique_ptr<Method> makeAnchorMethod(const Workspace& workspace, const TrainingDevice& device);

}  // namespace terrazzo::train
