#include "terrazzo/train/methods/splats/splat_method.h"

#include <cmath>

namespace terrazzo::train::splat {

Rates ratesFor(const StepRequest& request, const Workspace& workspace) {
  const Stage& stage = request.stage;
  const auto scaled = [&](double rate) { return static_cast<float>(rate * stage.rateScale); };
  const double positionDecay = std::pow(0.1, stage.progress);
  return {.positionPerDepth = scaled(0.05 * positionDecay / request.camera.focal.y),
          .positionPerScale = scaled(0.04 * positionDecay),
          .scale = scaled(0.015),
          .rotation = scaled(0.01),
          .opacity = scaled(0.05),
          .color = scaled(0.01),
          .sh = scaled(0.002),
          .shDegree = stage.shDegree,
          .minLogScale = static_cast<float>(std::log(kSmallestScale * workspace.extent)),
          .maxLogScale = static_cast<float>(std::log(kLargestScale * workspace.extent)),
          .onlyBroad = stage.isFreeSpaceView};
}

std::vector<uint32_t> backdropRows(const LaneTable& table) {
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < table.rows(); ++row) {
    if (table.at(row, kBackdrop) != 0) rows.push_back(row);
  }
  return rows;
}

}  // namespace terrazzo::train::splat
