#include "terrazzo/train/methods/triangles/triangle_method.h"

#include <cmath>
#include <numbers>

#include "terrazzo/train/methods/splats/splat_method.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "terrazzo/train/methods/triangles/growth.h"
#include "terrazzo/train/methods/triangles/update.h"

namespace terrazzo::train {
namespace triangle {
namespace {

using namespace splat;

struct Start {
  float reach;  // from its centre to a corner, in radii of its seed
  float sigma;
  float opacity;
};
constexpr Start kSeedStart{5.5F, 1.16F, 0.28F};     // no gradient reaches past an edge, so they overlap widely
constexpr Start kBackdropStart{2.5F, 0.3F, 0.99F};  // leaves no gaps

// Limits of sigma, and of opacity.
constexpr float kSharpest = 0.1F;
constexpr float kSoftest = 5;
constexpr float kSoftestWhenHard = 0.15F;
constexpr float kFaintestWhenHard = 0.97F;

constexpr float kDeviationByReach = 0.35F;
constexpr float kSofteningByGrowth =
    0.15F;  // any faster, and they harden into shards before they have found their place

// Every rotation is as likely as any other.
Quat randomRotation(Random& random) {
  constexpr float kTurn = 2 * std::numbers::pi_v<float>;
  const Vec3 draws{random.unit(), kTurn * random.unit(), kTurn * random.unit()};
  const Vec2 radii = glm::sqrt(Vec2(draws.x, 1 - draws.x));
  return {radii.x * std::cos(draws.y), radii.x * std::sin(draws.y), radii.y * std::cos(draws.z),
          radii.y * std::sin(draws.z)};
}

class TriangleMethod final : public SplatMethod {
 public:
  explicit TriangleMethod(const Workspace& workspace)
      : SplatMethod(workspace, {"triangles", SplatShape::TriangleSplat, kSh, pack}) {}

  void keep(Archive& archive) override {
    SplatMethod::keep(archive);
    archive.count("growths", growths_);
    archive.count("solid", solid_);
  }

  const Frame& draw(const Camera& camera, const Stage& stage, cpu::Detail detail) override {
    if (stage.isSolid() && solid_ == 0) {
      makeSolid(table());
      dropWorkingMemory();
      solid_ = 1;
    }
    return SplatMethod::draw(camera, stage, detail);
  }

  Model model() const override {
    auto splats = withLooks<TriangleSplats>();
    for (size_t row = 0; row < table().rows(); ++row) {
      std::ranges::copy(cornersAt(table(), row), splats.cornersOf(row).begin());
      splats.sigmas[row] = std::exp(table().at(row, kLogSigma));
      if (!workspace().settings.opaque || solid_ != 0) continue;
      const Vec3 center = table().vectorAt(row, kPosition);  // of a run that was stopped early
      for (Vec3& corner : splats.cornersOf(row)) corner = glm::mix(center, corner, solidScale(table(), row));
    }
    if (!workspace().settings.opaque) return splats;
    Mesh mesh = meshOf(splats);
    mesh.material.alphaMode = AlphaMode::Opaque;
    for (Vec4& color : mesh.faceColors) color.a = 1;
    return mesh;
  }

 private:
  void startShape(const Seed& seed, size_t row) override {
    const Start start = seed.isBackdrop ? kBackdropStart : kSeedStart;
    Random random(workspace().settings.seed, Random::kShapes, row);
    const Quat anyhow = randomRotation(random);
    setRotation(table(), row, seed.normal == Vec3(0) ? anyhow : Quat(anyhow * Vec3(0, 0, 1), seed.normal) * anyhow);
    table().setVector(row, kLogScale, glm::log(Vec3(Vec2(start.reach * seed.radius), start.sigma)));
    table().at(row, kPhase) = 1;
    table().at(row, kLogit) = logitFromOpacity(start.opacity);
  }

  cpu::SplatLearner learner(const Rates& rates, const Stage& stage, PackedSplats& packed) override {
    const LossWeights weights = lossWeightsOf(workspace().settings);
    const double share = stage.betweenViews || stage.isSolid() ? 0 : 1 / static_cast<double>(count());
    Lesson lesson{
        .rates = rates,
        .soften = rates.grow * kSofteningByGrowth,
        .minLogSigma = std::log(kSharpest),
        .maxLogSigma = glm::mix(std::log(kSoftest), std::log(kSoftestWhenHard), static_cast<float>(stage.hardness)),
        .byOpacity = static_cast<float>(weights.opacity * share),
        .byInverseArea = static_cast<float>(weights.size * workspace().extent * workspace().extent * share),
        .view = static_cast<float>(stage.view + 1),
        .pixelArea = 1.0F / static_cast<float>(stage.reduction * stage.reduction)};
    lesson.rates.moveBySize *= kDeviationByReach;
    if (stage.hardness > 0)
      lesson.rates.minLogit = logitFromOpacity(kFaintestWhenHard * static_cast<float>(stage.hardness));
    if (workspace().settings.opaque) lesson.rates.maxCoefficient = 0.499F / static_cast<float>(kShDc);
    return [this, lesson, &packed](const cpu::SplatGradient& group) { update(group, lesson, table(), packed); };
  }

  void grow(const Growth& growth, const Stage& stage) override {
    const TrainSettings& settings = workspace().settings;
    Growth unfading = growth;
    unfading.fading = 0;  // the opacity loss does that
    triangle::grow(unfading,
                   {.byViews = settings.viewPruning && workspace().views > 1,
                    .bySharpness = growths_ % 2 == 1,
                    .solid = stage.isSolid()},
                   Random(settings.seed, Random::kGrowth, growths_), table());
    ++growths_;
  }

  size_t growths_ = 0;
  size_t solid_ = 0;  // 1 once the triangles have been made so
};

}  // namespace
}  // namespace triangle

std::unique_ptr<Method> makeTriangleMethod(const Workspace& workspace) {
  return std::make_unique<triangle::TriangleMethod>(workspace);
}

}  // namespace terrazzo::train
