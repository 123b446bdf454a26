#include "terrazzo/train/methods/splats/splat_method.h"

#include <cmath>
#include <numeric>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::train::splat {

SplatMethod::SplatMethod(const Workspace& workspace, const Kind& kind)
    : workspace_(workspace), kind_(kind), table_(columnCount(kind.firstSh, workspace.settings.learnedShDegree())) {}

void SplatMethod::start(std::span<const Seed> seeds) {
  table_.resize(seeds.size());
  for (size_t row = 0; row < seeds.size(); ++row) {
    table_.setVector(row, kPosition, seeds[row].position);
    table_.at(row, kBackdrop) = seeds[row].isBackdrop ? 1 : 0;
    table_.setVector(row, kind_.firstSh, dcFromColor(seeds[row].color));
    startShape(seeds[row], row);
  }
  settle({}, 0, table_);
  rounds_.seeds = seeds.size();
}

void SplatMethod::keep(Archive& archive) {
  archive.table(kind_.name, table_);
  rounds_.keep(archive);
}

const Frame& SplatMethod::draw(const Camera& camera, const Stage& stage, cpu::Detail detail) {
  if (!packed_) packAll();
  focal_ = camera.focal.y;
  return renderer_.draw({&*packed_, workspace_.origin, stage.shDegree, kNearPlane * workspace_.extent, stage.isSolid()},
                        workspace_.fixed, camera, detail);
}

cpu::MotionGradient SplatMethod::learn(const cpu::FrameGradient& gradient, const Stage& stage) {
  const cpu::MotionGradient motion = renderer_.backward(gradient, learner(ratesAt(stage), stage, *packed_));
  if (const std::optional<Growth> growth = rounds_.due(stage, workspace_.views)) {
    packed_.reset();
    grow(*growth, stage);
  }
  return motion;
}

void SplatMethod::dropWorkingMemory() {
  packed_.reset();
  renderer_ = {};
}

Rates SplatMethod::ratesAt(const Stage& stage) const {
  const auto cooled = [&](double rate) { return static_cast<float>(rate * stage.cooling); };
  const double settling = std::pow(0.1, stage.progress);
  return {.moveByDepth = cooled(0.05 * settling / focal_),
          .moveBySize = cooled(0.04 * settling),
          .grow = cooled(0.015),
          .turn = cooled(0.01),
          .fade = cooled(0.05),
          .color = cooled(0.01),
          .sh = cooled(0.002),
          .shDegree = stage.shDegree,
          .minLogScale = static_cast<float>(std::log(kSmallestScale * workspace_.extent)),
          .maxLogScale = static_cast<float>(std::log(kLargestScale * workspace_.extent)),
          .onlyBroad = stage.betweenViews};
}

void SplatMethod::packAll() {
  constexpr size_t kGroupsATask = 256;
  std::vector<uint32_t> order(table_.rows());
  std::iota(order.begin(), order.end(), 0);
  packed_.emplace(kind_.shape, std::move(order), workspace_.settings.learnedShDegree(),
                  workspace_.settings.antialiased);
  parallelRanges(table_.groups(), kGroupsATask, [&](size_t begin, size_t end) {
    const cpu::NoDenormals noDenormals;
    for (size_t group = begin; group < end; ++group) kind_.pack(table_, group, *packed_);
  });
}

}  // namespace terrazzo::train::splat
