#include "terrazzo/render/cpu/differentiable_renderer.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/no_denormals.h"

namespace terrazzo::cpu {
namespace {

void add(const SplatSums& share, SplatSums& sums) {
  using Values = std::array<float, sizeof(SplatSums) / sizeof(float)>;
  auto total = std::bit_cast<Values>(sums);
  const auto part = std::bit_cast<Values>(share);
#pragma GCC unroll 16
  for (size_t i = 0; i < total.size(); ++i) total[i] += part[i];
  sums = std::bit_cast<SplatSums>(total);
}

}  // namespace

const Frame& DifferentiableRenderer::draw(const LearnedGaussians& learned, const DrawList& fixed, const Camera& camera,
                                          bool withDepth) {
  camera.validate();
  if (!camera.lens.isPlainPinhole()) throw Error("gradients need a pinhole camera without distortion");
  pass_ = {fixed.instances, camera, fixed.background, lightsInCameraFrame(fixed, camera)};
  fitFrame(camera, {.color = false, .floatColor = true, .depth = withDepth}, frame_);
  pipeline_.draw(pass_, &learned, frame_);
  return frame_;
}

MotionGradient DifferentiableRenderer::backward(const FrameGradient& gradient, const GaussianLearner& learn) {
  shares_.resize(threadCount());
  for (SplatShares& shares : shares_) {
    shares.slots.clear();
    shares.sums.clear();
  }
  bins_.assign(pipeline_.binCount(), {});
  pipeline_.revisitBins([&](Bin& bin, size_t index, int worker) {
    SplatShares& shares = shares_[worker];
    const size_t begin = shares.slots.size();
    blendSplatsBackward(bin, frame_, gradient, shares);
    bins_[index] = {worker, begin, shares.slots.size()};
  });

  // The learned groups are the last of the visible ones.
  const Draws& draws = pipeline_.draws();
  const std::vector<VisibleGroup>& visible = draws.gaussians.visible;
  const size_t first =
      std::ranges::lower_bound(visible, draws.gaussians.draws.size() - 1, {}, &VisibleGroup::draw) - visible.begin();
  sums_.makeRoom(visible.size() * kLanes);
  shared_.assign(visible.size(), 0);
  parallelRanges(visible.size() - first, (visible.size() - first) / threadCount() + 1,
                 [&](size_t begin, size_t end) { sumShares(first + begin, first + end); });
  shown_.clear();
  for (size_t group = first; group < visible.size(); ++group) {
    if (shared_[group] != 0) shown_.push_back(group);
  }

  constexpr size_t kGroupsATask = 128;
  motions_.resize((shown_.size() + kGroupsATask - 1) / kGroupsATask);
  parallelRanges(shown_.size(), kGroupsATask, [&](size_t begin, size_t end) {
    const NoDenormals noDenormals;
    motions_[begin / kGroupsATask] =
        projectGaussiansBackward(draws, std::span(shown_).subspan(begin, end - begin), sums_.data(), learn);
  });
  MotionGradient whole;
  for (const MotionGradient& part : motions_) whole = {whole.turn + part.turn, whole.shift + part.shift};
  return whole;
}

// Always in the order of the bins, whichever thread drew them, so that the rounding is always the same.
void DifferentiableRenderer::sumShares(size_t firstGroup, size_t endGroup) {
  const NoDenormals noDenormals;
  std::vector<uint32_t> own;
  for (const BinShares& bin : bins_) {
    const int32_t* const slots = shares_[bin.worker].slots.begin();
    const SplatSums* const shares = shares_[bin.worker].sums.begin();
    own.resize(std::max(own.size(), bin.end - bin.begin));
    size_t count = 0;
    for (size_t i = bin.begin; i < bin.end; ++i) {
      own[count] = static_cast<uint32_t>(i - bin.begin);
      count += static_cast<size_t>(slots[i]) / kLanes - firstGroup < endGroup - firstGroup ? 1 : 0;
    }
    for (const uint32_t index : std::span(own).first(count)) {
      const size_t slot = slots[bin.begin + index];
      if (std::exchange(shared_[slot / kLanes], 1) == 0)
        std::fill_n(&sums_[slot / kLanes * kLanes], kLanes, SplatSums{});
      add(shares[bin.begin + index], sums_[slot]);
    }
  }
}

}  // namespace terrazzo::cpu
