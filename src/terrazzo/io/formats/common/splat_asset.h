#pragma once

#include "terrazzo/model/asset.h"

namespace terrazzo {

// Every reader of splats ends with this call. It makes an asset of one part with -Y up. Splats that cannot be drawn are
// dropped and counted before the model is shared, so that a large one is never copied.
Asset splatAsset(Gaussians gaussians, std::vector<std::string> warnings = {});

// Turns opacities into their logits. Decimation can leave some above 1; those are clamped, with a warning.
void convertLinearOpacities(std::span<float> values, std::vector<std::string>& warnings);

// Returns a warning if `storedDegree` is higher than the SH degree that Terrazzo keeps.
std::vector<std::string> shDegreeWarnings(int storedDegree);

}  // namespace terrazzo
