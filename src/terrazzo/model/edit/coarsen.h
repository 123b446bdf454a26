// Levels of detail, made by merging Gaussians in pairs.
#pragma once

#include <vector>

#include "terrazzo/model/gaussians.h"

namespace terrazzo {

// `count` models, each with half the splats of the one before, rounded up; the first has half of `splats`. Small and
// alike neighbours merge first, so detail evens out as it falls. Splats lie in spatial order. Uses one thread.
std::vector<Gaussians> coarserLevels(const Gaussians& splats, int count);

}  // namespace terrazzo
