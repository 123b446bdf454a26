// A run's record of which splats of its model form the backdrop, which a splat file has no field for.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "terrazzo/model/gaussians.h"

namespace terrazzo::train {

// `backdrop` has indices into `splats`. Throws FileError.
void saveBackdropRecord(const std::filesystem::path& run, const Gaussians& splats, std::span<const uint32_t> backdrop);

// Returns whether each of the splats of the run's model is part of its backdrop. The record has their positions, so it
// still holds after another program has reordered the model or deleted some of it. Throws FileError.
std::vector<bool> readBackdropRecord(const std::filesystem::path& run, const Gaussians& splats);

}  // namespace terrazzo::train
