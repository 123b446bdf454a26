#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/train/methods/anchors/anchor_method.h"
#include "terrazzo/train/methods/gaussians/gaussian_method.h"
#include "terrazzo/train/methods/method.h"
#include "terrazzo/train/methods/sh_mesh/sh_mesh_method.h"
#include "terrazzo/train/methods/triangles/triangle_method.h"

namespace terrazzo::train {

std::span<const MethodKind> methodKinds() {
  static constexpr std::array kMethods{
      MethodKind{.name = "gaussians", .make = makeGaussianMethod},
      MethodKind{.name = "triangles",
                 .make = makeTriangleMethod,
                 .usualWeights = {.distortion = 0.01, .normal = 1e-4, .opacity = 0.0055, .size = 3e-9}},
      MethodKind{.name = "sh-mesh",
                 .make = makeShMeshMethod,
                 .photoTerm = PhotoTerm::SmoothL1,
                 .usualStepsPerView = 50,  // it is a linear fit, which soon ends
                 .startsCoarse = false,
                 .modelFile = RunFolder::kTexturedModel,
                 .saveSecondsPerPrimitive = 8e-7,
                 .budgetFollowsDetail = false,
                 .texturesMesh = true},
      MethodKind{.name = "anchors",
                 .make = makeAnchorMethod,
                 .modelFile = RunFolder::kAnchorModel,
                 .budgetShare = 0.7,            // the model then takes just under a third of the bytes of Gaussians
                 .budgetFollowsDetail = false,  // each has several splats already
                 .skipsFreeSpaceWithDepth = true},
  };
  return kMethods;
}

const MethodKind& methodNamed(std::string_view name) {
  std::vector<std::string_view> names;
  for (const MethodKind& kind : methodKinds()) {
    if (kind.name == name) return kind;
    names.push_back(kind.name);
  }
  throw Error(fmt::format("the method must be one of {}, not {}", fmt::join(names, ", "), excerpt(name)));
}

LossWeights lossWeightsOf(const TrainSettings& settings) {
  const LossWeights& usual = methodNamed(settings.method).usualWeights;
  return {settings.distortionWeight.value_or(usual.distortion), settings.normalWeight.value_or(usual.normal),
          settings.opacityWeight.value_or(usual.opacity), settings.sizeWeight.value_or(usual.size)};
}

}  // namespace terrazzo::train
