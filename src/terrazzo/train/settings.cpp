#include "terrazzo/train/settings.h"

#include <fmt/format.h>

#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo {

void TrainSettings::validate() const {
  const auto require = [](std::string_view name, double value, double lowest, double highest) {
    if (value >= lowest && value <= highest) return;
    throw Error(fmt::format("{} must be from {} to {}, not {}", name, lowest, highest, value));
  };
  train::methodNamed(method);
  require("iterations", iterations.value_or(1), 1, kMaxIterations);
  require("minutes", minutes.value_or(1), 0.001, 1e6);
  require("downscale", downscale.value_or(1), 1, kMaxImageSide);
  require("frames", frames.value_or(DatasetOptions::kDefaultFrames), DatasetOptions::kMinFrames,
          DatasetOptions::kMaxFrames);
  require("seed", seed, 0, std::numeric_limits<int>::max());
  require("budget", budget.value_or(1), 1, kMaxBudget);
  require("the SH degree", shDegree, 0, kMaxShDegree);
  require("the depth weight", depthWeight, 0, 1000);
  require("the distortion weight", distortionWeight.value_or(0), 0, 1000);
  require("the normal weight", normalWeight.value_or(0), 0, 1000);
  require("the opacity weight", opacityWeight.value_or(0), 0, 1000);
  require("the size weight", sizeWeight.value_or(0), 0, 1);
  require("the texel spacing", texelSpacing.value_or(1), 1e-30, 1e30);
  require("the number of offsets", splatsAnAnchor(), 1, Anchors::kMostSplatsEach);
  require("the proxy's margin", proxyMargin.value_or(0), 0, 1e30);
  if (holdout < 0 || holdout == 1) throw Error("holdout must be 0, to hold nothing out, or at least 2");
}

void TrainSettings::requireFitForMethod() const {
  const bool texturesMesh = train::methodNamed(method).texturesMesh;
  if (!texturesMesh && (texelSpacing || !ewa || residual))
    throw Error("--texel-spacing, --no-ewa and --residual need --method sh-mesh");
  if (texturesMesh && init) throw Error("--method sh-mesh takes no --init; --mesh names what it textures");
  const bool learnsAnchors = method == "anchors";
  if (!learnsAnchors && (offsets || proxy)) throw Error("--offsets and --proxy need --method anchors");
  if (!proxy && (proxyMargin || !proxyGrowth)) throw Error("--proxy-margin and --no-proxy-growth need --proxy");
  if (learnsAnchors && shDegree != kMaxShDegree) throw Error("anchors have no SH, so they take no --sh-degree");
  const bool movesSplats = refinePoses || antialiased || depthWeight > 0 || distortionWeight || normalWeight;
  if (texturesMesh && (refinePoses || (movesSplats && !residual))) {
    throw Error("--method sh-mesh takes no --refine-poses, and the other settings of splats only with --residual");
  }
  if (method == "triangles" || !(opaque || opacityWeight || sizeWeight || !viewPruning)) return;
  throw Error("--opaque, --opacity-weight, --size-weight and --no-view-pruning need --method triangles");
}

}  // namespace terrazzo
