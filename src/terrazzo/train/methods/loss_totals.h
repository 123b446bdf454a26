// Turns the sums that a back end has made of a frame's errors into a step's results.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// Each error is summed over the three channels, and over the pixels or the windows that the mask keeps.
struct PhotoTotals {
  double l1 = 0;
  double squaredError = 0;
  double dissimilarity = 0;  // 1 - SSIM
  double pixels = 0;
  double windows = 0;
  Vec3d gainGradient{0};

  PhotoScore score() const;
};

// Returns the patches whose error is over kTimesTheMeanError times the mean. `errors` has `across` patches in a row.
// worstPlace(index) gives a patch's worst pixel, counted row by row within the patch.
std::vector<PatchResidual> patchesAboveMean(std::span<const float> errors, int across,
                                            const std::function<int(int)>& worstPlace);

// Returns the pixel at `place` within the patch `index`, both counted as above.
inline glm::ivec2 pixelInPatch(int index, int across, int place) {
  return glm::ivec2(index % across, index / across) * kPatchSide + glm::ivec2(place % kPatchSide, place / kPatchSide);
}

}  // namespace terrazzo::train
