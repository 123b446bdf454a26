#include "terrazzo/train/cpu/anchors/anchor_learner.h"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "terrazzo/render/cpu/simd/no_denormals.h"
#include "terrazzo/train/cpu/anchors/adam_step.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::anchor {

void CpuAnchorLearner::releaseWorkingMemory() {
  packed_.reset();
  decoded_ = {};
  renderer_ = {};
  backward_ = {};
}

const Frame& CpuAnchorLearner::forward(const Camera& camera, const Stage& stage, cpu::Detail layers) {
  if (!packed_) {
    const Anchors& model = state().model;
    std::vector<uint32_t> order(model.size());
    std::iota(order.begin(), order.end(), 0);
    packed_.emplace(model, order);
    fixed_ = workspace_.fixed;
    if (workspace_.proxy) {
      assert(model.margin);
      const Mat4d worldFromModel = translationBy(workspace_.origin);
      fixed_.occluders.push_back({workspace_.proxy, worldFromModel, *model.margin});
    }
  }
  packed_->hidesBackdrop = stage.hidesBackdrop;
  return renderer_.draw({.packed = &decoded_.splats(),
                         .origin = workspace_.origin,
                         .nearPlane = splat::kNearPlane * workspace_.extent,
                         .anchors = &*packed_,
                         .decoded = &decoded_},
                        fixed_, camera, layers);
}

void CpuAnchorLearner::backward(const cpu::FrameGradient& gradient, const StepRequest& request, const Rates& rates,
                                StepResult& result) {
  const bool isFreeSpaceView = request.stage.isFreeSpaceView;
  const cpu::MotionGradient motion = backward_.run(
      renderer_, decoded_, gradient, isFreeSpaceView ? splat::kBroadSize : 0, [&](const AnchorGradient& own) {
        update(own, rates);
        if (!isFreeSpaceView) recordDensificationStats(own);
      });
  result.pose = {motion.rotation, motion.translation};
  packed_->encloseGroups();
  // All anchors share the decoder's weights, and there a free-space loss would dwarf that of the photographs.
  if (isFreeSpaceView) return;
  const cpu::NoDenormals noDenormals;
  adamStep(backward_.weightGradients(), rates.weights, state().weightMoments.data(), state().model.weights);
}

void CpuAnchorLearner::update(const AnchorGradient& gradient, const Rates& rates) {
  Scaffold& scaffold = state();
  const size_t anchor = gradient.anchor;
  const bool isBackdrop = scaffold.model.levels[anchor] == 0;
  // A view that shows only the rim of a backdrop anchor says little about its colour, so the step is scaled down.
  const float shownShare = std::min(1.0F, gradient.area / (gradient.size * gradient.size + 1));
  adamStep(gradient.row, isBackdrop ? rates.backdropRow : rates.row, scaffold.momentsOf(anchor),
           scaffold.model.rowOf(anchor), isBackdrop ? shownShare * shownShare : 1);
  packed_->measureLane(anchor / kLanes, anchor % kLanes);
}

void CpuAnchorLearner::recordDensificationStats(const AnchorGradient& gradient) {
  History& history = state().histories[gradient.anchor];
  history.largestArea = std::max(history.largestArea, gradient.area);
  std::ranges::transform(history.scores, gradient.scores, history.scores.begin(), std::plus<>());
  history.sightWeight = kSightMemory * history.sightWeight + gradient.area;
  const float share = gradient.area / history.sightWeight;
  history.distance = glm::mix(history.distance, gradient.distance, share);
  Vec3& sight = state().model.sights[gradient.anchor];
  sight = glm::mix(sight, gradient.direction, share);
}

}  // namespace terrazzo::train::anchor
