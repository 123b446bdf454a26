#include "terrazzo/train/gaussians/gaussian_method.h"

#include <cmath>
#include <numeric>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/render/cpu/differentiable_renderer.h"
#include "terrazzo/render/cpu/no_denormals.h"
#include "terrazzo/train/gaussians/columns.h"
#include "terrazzo/train/gaussians/growth.h"
#include "terrazzo/train/gaussians/update.h"

namespace terrazzo::train {
namespace gaussian {
namespace {

// As shares of the extent.
constexpr double kNearPlane = 1e-6;
constexpr double kSmallestScale = 1e-7;
constexpr double kLargestScale = 10;

constexpr float kSeedOpacity = 0.2F;
constexpr float kBackdropOpacity = 0.95F;

// As shares of the run.
constexpr double kGrowthEvery = 0.005;
constexpr double kFullAt = 0.6;
constexpr double kGrowthEnds = 0.8;

constexpr size_t kFewestStepsAGrowth = 50;
constexpr double kFadingAStep = 5e-5;  // of opacity, so that what no view needs is cleared away

class GaussianMethod final : public Method {
 public:
  explicit GaussianMethod(const Workspace& workspace)
      : workspace_(workspace), table_(columnCount(workspace.settings.shDegree)) {}

  void start(std::span<const Seed> seeds) override {
    table_.resize(seeds.size());
    std::vector<Vec3> positions;
    for (const Seed& seed : seeds) {
      const size_t row = positions.size();
      table_.setVector(row, kPosition, positions.emplace_back(seed.position));
      table_.setVector(row, kLogScale, Vec3(std::log(seed.radius)));
      table_.at(row, kRotation) = 1;
      table_.at(row, kLogit) = logitFromOpacity(seed.isBackdrop ? kBackdropOpacity : kSeedOpacity);
      table_.at(row, kBackdrop) = seed.isBackdrop ? 1 : 0;
      table_.setVector(row, kSh, dcFromColor(seed.color));
    }
    table_.reorder(spatialOrder(positions, cpu::kLanes));
    seeds_ = seeds.size();
  }

  void keep(Archive& archive) override {
    archive.table("gaussians", table_);
    archive.count("seeds", seeds_);
    archive.count("grown_at_step", grownAtStep_);
    archive.number("grown_at_progress", grownAtProgress_);
  }

  const Frame& draw(const Camera& camera, const Stage& stage, bool withDepth) override {
    if (!packed_) packAll();
    focal_ = camera.focal.y;
    learned_ = {&*packed_, workspace_.origin, stage.shDegree, kNearPlane * workspace_.extent};
    return renderer_.draw(learned_, workspace_.fixed, camera, withDepth);
  }

  cpu::MotionGradient learn(const cpu::FrameGradient& gradient, const Stage& stage) override {
    const Rates rates = ratesAt(stage);
    const cpu::MotionGradient motion = renderer_.backward(
        gradient, [&](const cpu::GaussianGradient& group) { update(group, rates, table_, *packed_); });
    if (!stage.betweenViews) growIfDue(stage);
    return motion;
  }

  void dropWorkingMemory() override {
    packed_.reset();
    renderer_ = {};
  }

  size_t count() const override { return table_.rows(); }

  Model model() const override {
    Gaussians gaussians{.shDegree = workspace_.settings.shDegree, .antialiased = workspace_.settings.antialiased};
    gaussians.resize(table_.rows());
    for (size_t row = 0; row < table_.rows(); ++row) {
      gaussians.positions[row] = table_.vectorAt(row, kPosition);
      gaussians.logScales[row] = table_.vectorAt(row, kLogScale);
      gaussians.rotations[row] = Quat(table_.at(row, kRotation), table_.vectorAt(row, kRotation + 1));
      gaussians.opacityLogits[row] = table_.at(row, kLogit);
      for (size_t k = 0; k < gaussians.shCount(); ++k) gaussians.shOf(row)[k] = table_.vectorAt(row, kSh + 3 * k);
    }
    return gaussians;
  }

 private:
  Rates ratesAt(const Stage& stage) const {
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

  void growIfDue(const Stage& stage) {
    const size_t steps = stage.step - grownAtStep_;
    const double share = stage.progress - grownAtProgress_;
    if (steps < kFewestStepsAGrowth || share < kGrowthEvery || stage.progress > kGrowthEnds) return;
    const double grown = std::min(1.0, stage.progress / kFullAt);
    const double target =
        glm::mix(static_cast<double>(std::min(seeds_, stage.budget)), static_cast<double>(stage.budget), grown);
    packed_.reset();
    grow({.target = static_cast<size_t>(target),
          .steps = static_cast<float>(steps),
          .maxIdleSteps = 2.0F * static_cast<float>(workspace_.views),
          .fading =
              static_cast<float>(kFadingAStep * std::min(static_cast<double>(steps), 200.0) * (1 - stage.progress))},
         table_);
    grownAtStep_ = stage.step;
    grownAtProgress_ = stage.progress;
  }

  void packAll() {
    constexpr size_t kGroupsATask = 256;
    std::vector<uint32_t> order(table_.rows());
    std::iota(order.begin(), order.end(), 0);
    packed_.emplace(std::move(order), workspace_.settings.shDegree, workspace_.settings.antialiased);
    parallelRanges(table_.groups(), kGroupsATask, [&](size_t begin, size_t end) {
      const cpu::NoDenormals noDenormals;
      for (size_t group = begin; group < end; ++group) pack(table_, group, *packed_);
    });
  }

  const Workspace& workspace_;
  LaneTable table_;
  size_t seeds_ = 0;
  size_t grownAtStep_ = 0;
  double grownAtProgress_ = 0;

  std::optional<cpu::PackedGaussians> packed_;
  cpu::LearnedGaussians learned_;
  cpu::DifferentiableRenderer renderer_;
  double focal_ = 1;  // of the last frame
};

}  // namespace
}  // namespace gaussian

std::unique_ptr<Method> makeGaussianMethod(const Workspace& workspace) {
  return std::make_unique<gaussian::GaussianMethod>(workspace);
}

}  // namespace terrazzo::train
