// Levels of detail, made by merging Gaussians in pairs.
#pragma once

#include <vector>

#include "terrazzo/model/gaussians.h"

namespace terrazzo {

// Returns `count` models, each with half the splats of the one before, rounded up; the first has half of `splats`.
// Small, similar neighbours merge first, so coarser levels have more even detail. The splats of each level are in
// spatial order. Uses one thread.
std::vector<Gaussians> coarserLevels(const Gaussians& splats, int count);

// Returns at most `count` splats, which must be at least 1. Uses one thread.
Gaussians coarsenedTo(const Gaussians& splats, size_t count);

}  // namespace terrazzo
