#include "terrazzo/train/cpu/anchors/backward.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::train::anchor {
namespace {

// The fields that are not copied are two thirds of the struct's bytes.
void copyWhatIsRead(const cpu::SplatGradient& from, cpu::SplatGradient& to) {
  to.position = from.position;
  to.gaussian = from.gaussian;
  to.logOpacity = from.logOpacity;
  to.color = from.color;
  to.weight = from.weight;
  to.absOpacityGradient = from.absOpacityGradient;
  to.size = from.size;
  to.depth = from.depth;
}

}  // namespace

cpu::MotionGradient AnchorBackward::run(cpu::DifferentiableRenderer& renderer, const cpu::DecodedAnchors& decoded,
                                        const cpu::FrameGradient& gradient, float leastSize,
                                        const AnchorUpdate& learn) {
  constexpr size_t kBatchesPerTask = 64;
  const Anchors& model = *decoded.draw().packed->model;
  const size_t each = model.splatsEach;
  groups_.makeRoom(decoded.batches() * each);
  shown_.assign(decoded.batches() * each, 0);
  const cpu::MotionGradient motion = renderer.backward(gradient, [&](const cpu::SplatGradient& group) {
    copyWhatIsRead(group, groups_[group.group]);
    shown_[group.group] = 1;
  });

  const size_t lanesPerTask = model.weights.size() / kLanes;
  parts_.assign((decoded.batches() + kBatchesPerTask - 1) / kBatchesPerTask * lanesPerTask, {});
  parallelRanges(decoded.batches(), kBatchesPerTask, [&](size_t begin, size_t end) {
    const cpu::NoDenormals noDenormals;
    for (size_t i = begin; i < end; ++i) {
      if (std::ranges::count(std::span(shown_).subspan(i * each, each), 1) == 0) continue;
      differentiateBatch({decoded.draw(), decoded.batch(i), &groups_[i * each], &shown_[i * each], leastSize},
                         &parts_[begin / kBatchesPerTask * lanesPerTask], learn);
    }
  });
  weightGradients_.assign(model.weights.size(), 0);
  for (size_t i = 0; i < parts_.size(); ++i) {
    float* sums = &weightGradients_[i % lanesPerTask * kLanes];
    std::ranges::transform(parts_[i], std::span(sums, kLanes), sums, std::plus<>());
  }
  return motion;
}

}  // namespace terrazzo::train::anchor
