#include "terrazzo/model/anchors/decoder.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace decoder {
namespace {

using Layer = std::array<double, kWidth>;

double weightedSum(const float* weights, const Layer& inputs) {
  Vec4d sums(0);  // four, so that no addition waits for the last
  for (int i = 0; i < kWidth; i += 4) {
    sums += Vec4d(weights[i], weights[i + 1], weights[i + 2], weights[i + 3]) *
            Vec4d(inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3]);
  }
  return sums.x + sums.y + sums.z + sums.w;
}

double sigmoid(double logit) { return 1 / (1 + std::exp(-std::clamp<double>(logit, -kLargestLogit, kLargestLogit))); }

}  // namespace

Outputs run(const Anchors& anchors, Network network, std::span<const float> feature, const Vec3d& direction) {
  Layer inputs;
  std::ranges::copy(feature.first(kFeatures), inputs.begin());
  for (int axis = 0; axis < 3; ++axis) inputs[kFeatures + axis] = direction[axis];
  inputs.back() = 1;

  const float* row = &anchors.weights[size_t{kWidth} * firstRow(network, anchors.splatsEach)];
  Layer hidden;
  for (int unit = 0; unit < kHiddenUnits; ++unit, row += kWidth) hidden[unit] = std::max(0.0, weightedSum(row, inputs));
  hidden.back() = 1;

  Outputs outputs{};
  for (int i = 0; i < kOutputsEach[network] * anchors.splatsEach; ++i, row += kWidth)
    outputs[i] = weightedSum(row, hidden);
  return outputs;
}

}  // namespace decoder

double levelOpacity(const Anchors& anchors, int level, double distance) {
  return std::clamp(std::max(0.0, std::log2(anchors.farthest / distance)) + 2 - level, 0.0, 1.0);
}

AnchorDecoder::AnchorDecoder(const Anchors& anchors, size_t anchor)
    : AnchorDecoder(anchors, anchor, anchors.sights[anchor]) {
  direction_ = glm::length(direction_) > 0 ? glm::normalize(direction_) : Vec3d(0, 0, 1);
}

AnchorDecoder::Each<double> AnchorDecoder::opacities() const {
  const decoder::Outputs outputs = run(decoder::kOpacity);
  Each<double> result{};
  const double own = anchors_.rowOf(anchor_)[decoder::kSkipOpacity];
  for (int splat = 0; splat < anchors_.splatsEach; ++splat)
    result[splat] = std::max(0.0, std::tanh(outputs[splat] + own));
  return result;
}

AnchorDecoder::Each<Vec3d> AnchorDecoder::colors() const {
  const decoder::Outputs outputs = run(decoder::kColor);
  Each<Vec3d> result{};
  for (int splat = 0; splat < anchors_.splatsEach; ++splat) {
    for (int channel = 0; channel < 3; ++channel)
      result[splat][channel] =
          decoder::sigmoid(outputs[3 * splat + channel] + anchors_.rowOf(anchor_)[decoder::kSkipColor + channel]);
  }
  return result;
}

void AnchorDecoder::store(Gaussians& splats, size_t first, double share) const {
  assert(first + anchors_.splatsEach <= splats.size());
  const Each<double> ownOpacities = opacities();
  const Each<Vec3d> ownColors = colors();
  const decoder::Outputs outputs = run(decoder::kShape);
  const std::span<const float> row = anchors_.rowOf(anchor_);
  const double spread = std::exp(double{row[Anchors::kLogSpread]});
  for (int splat = 0; splat < anchors_.splatsEach; ++splat) {
    const double* own = &outputs[size_t{decoder::kOutputsEach[decoder::kShape]} * splat];
    const Vec3d offset = anchors_.vectorAt(anchor_, Anchors::kOffsets + 3 * splat);
    splats.positions[first + splat] = Vec3d(anchors_.positions[anchor_]) + spread * offset;
    for (int axis = 0; axis < 3; ++axis) {
      splats.logScales[first + splat][axis] =
          static_cast<float>(row[Anchors::kLogScale + axis] + std::log(decoder::sigmoid(own[axis])));
    }
    splats.rotations[first + splat] = glm::normalize(Quatd(1 + own[3], own[4], own[5], own[6]));
    const auto opacity = static_cast<float>(ownOpacities[splat] * share);
    splats.opacityLogits[first + splat] = opacity > 0 ? logitFromOpacity(opacity) : -HUGE_VALF;
    splats.shOf(first + splat)[0] = dcFromColor(ownColors[splat]);
  }
}

Gaussians meanViewGaussiansOf(const Anchors& anchors) {
  Gaussians splats{.antialiased = anchors.antialiased};
  splats.resize(anchors.size() * anchors.splatsEach);
  parallelRanges(anchors.size(), kAnchorsPerTask, [&](size_t begin, size_t end) {
    for (size_t anchor = begin; anchor < end; ++anchor)
      AnchorDecoder(anchors, anchor).store(splats, anchor * anchors.splatsEach);
  });
  return splats;
}

}  // namespace terrazzo
