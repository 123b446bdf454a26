#pragma once

#include "terrazzo/model/asset.h"

namespace terrazzo {

// How every splat format ends: one part, -Y up, and the splats that cannot be drawn dropped and counted.
// They are dropped before the model is shared, so that a large one is never copied.
Asset splatAsset(Gaussians gaussians, std::vector<std::string> warnings = {});

// The warning, if any, for a file whose SH are of `storedDegree`.
std::vector<std::string> shDegreeWarnings(int storedDegree);

}  // namespace terrazzo
