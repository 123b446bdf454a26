#include "terrazzo/train/methods/splats/splat_method.h"

#include <cmath>

namespace terrazzo::train::splat {

Rates ratesFor(const StepRequest& request, const Workspace& workspace) {
  const Stage& stage = request.stage;
  const auto scaled = [&](double rate) { return static_cast<float>(rate * stage.rateScale); };
  const double positionDecay = std::pow(0.2, stage.progress);
  return {.positionPerDepth = scaled(0.1 * positionDecay / request.camera.focal.y),
          .positionPerScale = scaled(0.08 * positionDecay),
          .scale = scaled(0.045),
          .rotation = scaled(0.03),
          .opacity = scaled(0.1),
          .color = scaled(0.015),
          .sh = scaled(0.003),
          .shDegree = stage.shDegree,
          .minLogScale = static_cast<float>(std::log(kSmallestScale * workspace.extent)),
          .maxLogScale = static_cast<float>(std::log(kLargestScale * workspace.extent)),
          .onlyBroad = stage.isFreeSpaceView};
}

}  // namespace terrazzo::train::splat
