// Finds the patches of a frame that differ most from its photograph, as in section 4.3 of "Proxy-GS".
#pragma once

#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// `drawn` is RGBA over black. The patches come row by row.
std::vector<PatchResidual> worstPatches(const FloatImage& drawn, const PhotoTarget& target);

}  // namespace terrazzo::train
