#include "terrazzo/train/methods/loss_totals.h"

#include <algorithm>
#include <numeric>

namespace terrazzo::train {

PhotoScore PhotoTotals::score() const {
  const double values = 3 * std::max(pixels, 1.0);
  return {.l1 = l1 / values,
          .squaredError = squaredError / values,
          .ssim = 1 - dissimilarity / (3 * std::max(windows, 1.0)),
          .pixels = pixels,
          .windows = windows,
          .gainGradient = gainGradient};
}

std::vector<PatchResidual> patchesAboveMean(std::span<const float> errors, int across,
                                            const std::function<int(int)>& worstPlace) {
  const double total = std::accumulate(errors.begin(), errors.end(), 0.0);
  std::vector<PatchResidual> patches;
  for (int index = 0; index < std::ssize(errors); ++index) {
    const double error = errors[index];
    if (error * static_cast<double>(errors.size()) > kTimesTheMeanError * total)
      patches.push_back({pixelInPatch(index, across, worstPlace(index)), error});
  }
  return patches;
}

}  // namespace terrazzo::train
