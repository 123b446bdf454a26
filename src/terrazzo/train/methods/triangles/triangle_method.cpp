#include "terrazzo/train/methods/triangles/triangle_method.h"

#include <cmath>
#include <numbers>

#include "terrazzo/train/methods/splats/splat_method.h"
#include "terrazzo/train/methods/training_device.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "terrazzo/train/methods/triangles/densification.h"

namespace terrazzo::train {
namespace triangle {
namespace {

using namespace splat;

struct Start {
  float reach;  // from the centre to a corner, in radii of the initial point
  float sigma;
  float opacity;
};
constexpr Start kUsualStart{5.5F, 1.16F, 0.28F};    // no gradient reaches past an edge, so they overlap widely
constexpr Start kBackdropStart{2.5F, 0.3F, 0.99F};  // leaves no gaps

// Limits of sigma, and of opacity.
constexpr float kSharpest = 0.1F;
constexpr float kSoftest = 5;
constexpr float kSoftestWhenHard = 0.15F;
constexpr float kFaintestWhenHard = 0.97F;

constexpr float kDeviationPerReach = 0.35F;
constexpr float kSigmaPerScaleRate =
    // At a higher rate, triangles harden into shards before they have found their place.
    0.05F;

// Every rotation is as likely as any other.
Quat randomRotation(Random& random) {
  constexpr float kFullTurn = 2 * std::numbers::pi_v<float>;
  const Vec3 draws{random.unit(), kFullTurn * random.unit(), kFullTurn * random.unit()};
  const Vec2 radii = glm::sqrt(Vec2(draws.x, 1 - draws.x));
  return {radii.x * std::cos(draws.y), radii.x * std::sin(draws.y), radii.y * std::cos(draws.z),
          radii.y * std::sin(draws.z)};
}

class TriangleMethod final : public SplatMethod<UpdateParameters> {
 public:
  TriangleMethod(const Workspace& workspace, const TrainingDevice& device)
      : SplatMethod(workspace, device.triangleLearner(workspace), "triangles", kSh) {}

  void serialize(Archive& archive) override {
    SplatMethod::serialize(archive);
    archive.count("growths", densifications_);
    archive.count("solid", solid_);
  }

  StepResult step(const StepRequest& request) override {
    if (request.stage.isSolid() && solid_ == 0) {
      learner().edit(makeSolid);
      releaseWorkingMemory();
      solid_ = 1;
    }
    return SplatMethod::step(request);
  }

  Model model() const override {
    const LaneTable& table = learner().read();
    auto splats = withAppearance<TriangleSplats>(table, kSh, workspace().settings.learnedShDegree());
    for (size_t row = 0; row < table.rows(); ++row) {
      std::ranges::copy(cornersAt(table, row), splats.cornersOf(row).begin());
      splats.sigmas[row] = std::exp(table.at(row, kLogSigma));
      if (!workspace().settings.opaque || solid_ != 0) continue;
      const Vec3 center = table.vectorAt(row, kPosition);  // the run was stopped before they became solid
      for (Vec3& corner : splats.cornersOf(row)) corner = glm::mix(center, corner, solidScale(table, row));
    }
    if (!workspace().settings.opaque) return splats;
    Mesh mesh = meshOf(splats);
    mesh.material.alphaMode = AlphaMode::Opaque;
    for (Vec4& color : mesh.faceColors) color.a = 1;
    return mesh;
  }

 private:
  void copyModel(const Model& model, LaneTable& table) const override {
    const auto& splats = std::get<TriangleSplats>(model);
    copyAppearance(splats, kSh, table);
    for (size_t row = 0; row < splats.size(); ++row) {
      const auto corners = splats.cornersOf(row);
      setCorners(table, row, {corners[0], corners[1], corners[2]});
      table.at(row, kLogSigma) = std::log(splats.sigmas[row]);
    }
  }

  void startShape(const InitialPoint& point, size_t row, LaneTable& table) const override {
    const Start start = point.isBackdrop || point.isOpaque ? kBackdropStart : kUsualStart;
    Random random(workspace().settings.seed, Random::kShapes, row);
    const Quat anyhow = randomRotation(random);
    setRotation(table, row, point.normal == Vec3(0) ? anyhow : Quat(anyhow * Vec3(0, 0, 1), point.normal) * anyhow);
    table.setVector(row, kLogScale, glm::log(Vec3(Vec2(start.reach * point.radius), start.sigma)));
    table.at(row, kPhase) = 1;
    table.at(row, kLogit) = logitFromOpacity(start.opacity);
  }

  UpdateParameters parametersFor(const Rates& rates, const Stage& stage) const override {
    const LossWeights weights = lossWeightsOf(workspace().settings);
    const double share = stage.isFreeSpaceView || stage.isSolid() ? 0 : 1 / static_cast<double>(count());
    UpdateParameters parameters{
        .rates = rates,
        .sigmaRate = rates.scale * kSigmaPerScaleRate,
        .minLogSigma = std::log(kSharpest),
        .maxLogSigma = glm::mix(std::log(kSoftest), std::log(kSoftestWhenHard), static_cast<float>(stage.hardness)),
        .opacityGradient = static_cast<float>(weights.opacity * share),
        .inverseAreaGradient = static_cast<float>(weights.size * workspace().extent * workspace().extent * share),
        .view = static_cast<float>(stage.view + 1),
        .pixelArea = 1.0F / static_cast<float>(stage.reduction * stage.reduction)};
    parameters.rates.positionPerScale *= kDeviationPerReach;
    if (stage.hardness > 0)
      parameters.rates.minLogit = logitFromOpacity(kFaintestWhenHard * static_cast<float>(stage.hardness));
    if (workspace().settings.opaque) parameters.rates.maxCoefficient = 0.499F / static_cast<float>(kShDc);
    return parameters;
  }

  void densify(const Densification& densification, const Stage& stage, LaneTable& table) override {
    const TrainSettings& settings = workspace().settings;
    Densification withoutDecay = densification;
    withoutDecay.opacityDecay = 0;  // the opacity loss does that
    triangle::densify(withoutDecay,
                      {.byViews = settings.viewPruning && workspace().views > 1,
                       .bySharpness = densifications_ % 2 == 1,
                       .solid = stage.isSolid()},
                      Random(settings.seed, Random::kDensification, densifications_), table);
    ++densifications_;
  }

  size_t densifications_ = 0;
  size_t solid_ = 0;  // 1 once the triangles have been made solid
};

}  // namespace
}  // namespace triangle

std::unique_ptr<Method> makeTriangleMethod(const Workspace& workspace, const TrainingDevice& device) {
  return std::make_unique<triangle::TriangleMethod>(workspace, device);
}

}  // namespace terrazzo::train
