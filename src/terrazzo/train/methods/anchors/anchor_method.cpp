#include "terrazzo/train/methods/anchors/anchor_method.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/train/methods/anchors/densification.h"
#include "terrazzo/train/methods/anchors/initialization.h"
#include "terrazzo/train/methods/anchors/proxy_gaps.h"
#include "terrazzo/train/methods/splats/rates.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {
namespace anchor {
namespace {

constexpr double kUsualMargin = 0.04;  // of the extent
constexpr size_t kAnchorsPerGapAnchor = 25;
constexpr double kGapsFrom = 0.6;  // of the run; until then, walls are still closing by themselves

// The budget for filling gaps is spent evenly over the rounds, so that it goes to the worst gaps of many views.
size_t budgetWithGaps(const Stage& stage) {
  constexpr double kLastRound = splat::DensificationSchedule::kEnd;
  const double toCome = std::clamp((kLastRound - stage.progress) / (kLastRound - kGapsFrom), 0.0, 1.0);
  return stage.budget - static_cast<size_t>(toCome * static_cast<double>(stage.budget) / kAnchorsPerGapAnchor);
}

class AnchorMethod final : public Method {
 public:
  AnchorMethod(const Workspace& workspace, const TrainingDevice& device)
      : workspace_(workspace), learner_(device.anchorLearner(workspace)) {
    const TrainSettings& settings = workspace.settings;
    learner_->edit([&](Scaffold& scaffold) {
      scaffold.model.antialiased = settings.antialiased;
      scaffold.startDecoder(settings.splatsAnAnchor(), Random(settings.seed, Random::kShapes, 0));
      rates_.row.resize(scaffold.model.rowLength());
      rates_.weights.resize(scaffold.model.weights.size());
    });
  }

  void start(std::span<const InitialPoint> initialPoints) override { startFrom({}, initialPoints); }

  void startFrom(const InitialModel& initial, std::span<const InitialPoint> more) override {
    learner_->edit([&](Scaffold& scaffold) {
      if (initial.model) scaffold.adopt(std::get<Anchors>(*initial.model));
      initializeAnchors(more, workspace_, densifiesOnProxy() ? &caster() : nullptr, scaffold);
      farthest_ = scaffold.model.farthest;
    });
    schedule_.initialPoints = count();
  }

  void serialize(Archive& archive) override {
    learner_->edit([&](Scaffold& scaffold) { scaffold.serialize(archive); });
    schedule_.serialize(archive);
    archive.number("farthest", farthest_);
    if (!(farthest_ > 0)) throw Error("is damaged at 'farthest'");
    size_t sites = sites_.size();
    archive.length("sites", sites, sizeof(ProxySite));
    sites_.resize(sites);
    archive.records("sites.values", std::span(sites_));
  }

  StepResult step(const StepRequest& given) override {
    const Stage& stage = given.stage;
    showLevelsFor(stage.reduction);
    setRates(stage);
    StepRequest request = given;
    if (!stage.isFreeSpaceView && densifiesOnProxy() && !splat::DensificationSchedule::isOver(stage))
      request.residuals = Residuals::WorstPatches;
    StepResult result = learner_->step(request, rates_);
    observeResidual(request, result.patches);
    densifyIfDue(stage);
    return result;
  }

  void releaseWorkingMemory() override {
    caster_.reset();
    learner_->releaseWorkingMemory();
  }

  size_t count() const override { return learner_->count(); }

  Model model() const override {
    Anchors model = learner_->read().model;
    model.farthest = static_cast<float>(farthest_);
    model.margin = margin();
    return model;
  }

  std::vector<uint32_t> backdropSplats() const override {
    const std::vector<uint8_t>& levels = learner_->read().model.levels;
    std::vector<uint32_t> backdrop;
    for (uint32_t anchor = 0; anchor < levels.size(); ++anchor) {
      if (levels[anchor] == 0) backdrop.push_back(anchor);
    }
    return backdrop;
  }

 private:
  // Finer levels come in as the views grow to their full size, so each is learned once its cells have their pixels.
  void showLevelsFor(int reduction) {
    if (std::exchange(reduction_, reduction) == reduction) return;
    learner_->edit([&](Scaffold& scaffold) {
      scaffold.model.farthest = static_cast<float>(farthest_ / reduction);
      scaffold.model.margin = margin();
    });
  }

  void observeResidual(const StepRequest& request, std::span<const PatchResidual> patches) {
    if (patches.empty()) return;
    findProxySites(patches, std::get<PhotoTarget>(request.target), request.camera, caster(), workspace_.origin, sites_);
  }

  void densifyIfDue(const Stage& stage) {
    Stage leavingRoom = stage;
    if (densifiesOnProxy()) leavingRoom.budget -= stage.budget / kAnchorsPerGapAnchor;
    const std::optional<splat::Densification> due = schedule_.due(leavingRoom, workspace_.views);
    if (!due) return;
    Round round{.densification = *due,
                .withAllLevels = stage.reduction == 1,
                .sites = std::exchange(sites_, {}),
                .gaps = findGaps(*due, stage),
                .budget = budgetWithGaps(stage),
                .proxyCell = kPatchSide * workspace_.extent / usualFocal(workspace_),
                .random = Random(workspace_.settings.seed, Random::kDensification, stage.step)};
    learner_->edit([&](Scaffold& scaffold) { densify(std::move(round), scaffold); });
  }

  bool densifiesOnProxy() const { return workspace_.proxy && workspace_.settings.proxyGrowth; }

  const RayCaster& caster() {
    const Mesh& proxy = std::get<Mesh>(*workspace_.proxy);
    return caster_ ? *caster_ : caster_.emplace(proxy.positions, proxy.triangles);
  }

  std::vector<ProxySite> findGaps(const splat::Densification& densification, const Stage& stage) {
    constexpr size_t kViewsPerStep = 2;
    std::vector<ProxySite> gaps;
    if (!densifiesOnProxy() || stage.progress < kGapsFrom) return gaps;
    Random random(workspace_.settings.seed, Random::kGaps, stage.step);
    for (size_t probes = std::min(kViewsPerStep * static_cast<size_t>(densification.steps), workspace_.views);
         probes > 0; --probes) {
      const Camera camera = cameraNearTrainingView(workspace_, caster(), random);
      findProxyGaps(learner_->draw(camera, stage), camera, caster(), workspace_.origin, gaps);
    }
    return gaps;
  }

  std::optional<float> margin() const {
    if (!workspace_.proxy) return std::nullopt;
    return workspace_.settings.proxyMargin.value_or(kUsualMargin * workspace_.extent);
  }

  void setRates(const Stage& stage) {
    using namespace decoder;
    constexpr float kLargest = 100;
    const auto logOf = [&](double share) {
      return std::clamp(static_cast<float>(std::log(share * workspace_.extent)), -Anchors::kLargestLog,
                        Anchors::kLargestLog);
    };
    const auto offsetCount = size_t{3} * workspace_.settings.splatsAnAnchor();
    const double decay = std::pow(0.1, stage.progress) * stage.rateScale;
    rates_.row.boost = 3;  // in a large scene, few steps see any one anchor
    rates_.row.set(Anchors::kFeature, kFeatures, 0.015 * stage.rateScale, -kLargest, kLargest);
    rates_.row.set(kSkipColor, 3, 0.02 * stage.rateScale, -kLargest, kLargest);
    rates_.row.set(kSkipOpacity, 1, 0.01 * stage.rateScale, -kLargest, kLargest);
    rates_.row.set(Anchors::kLogScale, 4, 0.02 * stage.rateScale, logOf(splat::kSmallestScale),
                   logOf(splat::kLargestScale));
    rates_.row.set(Anchors::kOffsets, offsetCount, 0.08 * decay, -kLargest, kLargest);
    rates_.row.rates[Anchors::kLogSpread] = static_cast<float>(0.01 * decay);
    // A backdrop learns only its colour, so it has no holes where no photograph looks.
    rates_.backdropRow = rates_.row;
    std::fill(rates_.backdropRow.rates.begin() + kSkipOpacity, rates_.backdropRow.rates.end(), 0);
    rates_.weights.set(0, rates_.weights.rates.size(), 0.003 * decay, -kLargest, kLargest);
  }

  const Workspace& workspace_;
  std::unique_ptr<AnchorLearner> learner_;
  double farthest_ = 1;  // of the model, once the views have their full size
  splat::DensificationSchedule schedule_;
  std::vector<ProxySite> sites_;  // since the last round of densification

  int reduction_ = 0;  // the reduction for which the learner's levels are set
  Rates rates_;
  std::optional<RayCaster> caster_;
};

}  // namespace
}  // namespace anchor

std::unique_ptr<Method> makeAnchorMethod(const Workspace& workspace, const TrainingDevice& device) {
  return std::make_unique<anchor::AnchorMethod>(workspace, device);
}

}  // namespace terrazzo::train
