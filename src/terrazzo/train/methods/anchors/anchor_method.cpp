#include "terrazzo/train/methods/anchors/anchor_method.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"
#include "terrazzo/train/methods/anchors/backward.h"
#include "terrazzo/train/methods/anchors/growth.h"
#include "terrazzo/train/methods/anchors/proxy_gaps.h"
#include "terrazzo/train/methods/anchors/seeding.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train {
namespace anchor {
namespace {

constexpr double kUsualMargin = 0.04;  // of the extent
constexpr size_t kAnchorsForOneInAGap = 25;
constexpr double kGapsFrom = 0.6;  // of the run; until then, walls are still closing by themselves

// The gaps' share is spent evenly over their rounds, so that it goes to the worst gaps of many views.
size_t budgetWithGaps(const Stage& stage) {
  constexpr double kLastRound = splat::GrowthRounds::kEnd;
  const double toCome = std::clamp((kLastRound - stage.progress) / (kLastRound - kGapsFrom), 0.0, 1.0);
  return stage.budget - static_cast<size_t>(toCome * static_cast<double>(stage.budget) / kAnchorsForOneInAGap);
}

class AnchorMethod final : public Method {
 public:
  explicit AnchorMethod(const Workspace& workspace) : workspace_(workspace) {
    const TrainSettings& settings = workspace.settings;
    scaffold_.model.antialiased = settings.antialiased;
    scaffold_.startDecoder(settings.splatsAnAnchor(), Random(settings.seed, Random::kShapes, 0));
  }

  void start(std::span<const Seed> seeds) override {
    seed(seeds, workspace_, growsOnProxy() ? &caster() : nullptr, scaffold_);
    farthest_ = scaffold_.model.farthest;
    rounds_.seeds = scaffold_.size();
  }

  void keep(Archive& archive) override {
    scaffold_.keep(archive);
    rounds_.keep(archive);
    archive.number("farthest", farthest_);
    if (!(farthest_ > 0)) throw Error("is damaged at 'farthest'");
    size_t sites = sites_.size();
    archive.length("sites", sites, sizeof(ProxySite));
    sites_.resize(sites);
    archive.records("sites.values", std::span(sites_));
  }

  // Levels come in as the views grow to their full size, so each is learned when its cells have their pixels.
  const Frame& draw(const Camera& camera, const Stage& stage, cpu::Detail detail) override {
    Anchors& model = scaffold_.model;
    model.farthest = static_cast<float>(farthest_ / stage.reduction);
    model.margin = margin();
    if (!packed_) {
      std::vector<uint32_t> order(model.size());
      std::iota(order.begin(), order.end(), 0);
      packed_.emplace(model, order);
      fixed_ = workspace_.fixed;
      if (workspace_.proxy) {
        const Mat4d worldFromModel = composeTransform(workspace_.origin, Quatd(1, 0, 0, 0), Vec3d(1));
        fixed_.occluders.push_back({workspace_.proxy, worldFromModel, *model.margin});
      }
    }
    return renderer_.draw({.packed = &decoded_.splats(),
                           .origin = workspace_.origin,
                           .nearPlane = splat::kNearPlane * workspace_.extent,
                           .anchors = &*packed_,
                           .decoded = &decoded_},
                          fixed_, camera, detail);
  }

  void notice(const FrameAndPhoto& both, const Stage& stage) override {
    if (growsOnProxy() && !splat::GrowthRounds::areOver(stage))
      findProxySites(both, caster(), workspace_.origin, sites_);
  }

  cpu::MotionGradient learn(const cpu::FrameGradient& gradient, const Stage& stage) override {
    setStepSizes(stage);
    const cpu::MotionGradient motion =
        backward_.run(renderer_, decoded_, gradient, stage.betweenViews ? splat::kBroadSize : 0,
                      [&](const AnchorGradient& own) { update(own, stage); });
    packed_->encloseGroups();
    if (stage.betweenViews) return motion;  // its loss would dwarf the photographs' in the weights, which all share
    {
      const cpu::NoDenormals noDenormals;
      adamStep(backward_.byWeights(), weightSizes_, scaffold_.weightMoments.data(), scaffold_.model.weights);
    }
    Stage leavingRoom = stage;
    if (growsOnProxy()) leavingRoom.budget -= stage.budget / kAnchorsForOneInAGap;
    if (const std::optional<splat::Growth> growth = rounds_.due(leavingRoom, workspace_.views)) {
      std::vector<ProxySite> gaps = findGaps(*growth, stage);
      packed_.reset();
      grow({.growth = *growth,
            .withAllLevels = stage.reduction == 1,
            .sites = std::exchange(sites_, {}),
            .gaps = std::move(gaps),
            .budget = budgetWithGaps(stage),
            .proxyCell = kPatchSide * workspace_.extent / usualFocal(workspace_),
            .random = Random(workspace_.settings.seed, Random::kGrowth, stage.step)},
           scaffold_);
    }
    return motion;
  }

  void dropWorkingMemory() override {
    packed_.reset();
    caster_.reset();
    decoded_ = {};
    renderer_ = {};
    backward_ = {};
  }

  size_t count() const override { return scaffold_.size(); }

  Model model() const override {
    Anchors model = scaffold_.model;
    model.farthest = static_cast<float>(farthest_);
    model.margin = margin();
    return model;
  }

 private:
  bool growsOnProxy() const { return workspace_.proxy && workspace_.settings.proxyGrowth; }

  const RayCaster& caster() {
    const Mesh& proxy = std::get<Mesh>(*workspace_.proxy);
    return caster_ ? *caster_ : caster_.emplace(proxy.positions, proxy.triangles);
  }

  std::vector<ProxySite> findGaps(const splat::Growth& growth, const Stage& stage) {
    constexpr size_t kLooksAStep = 2;
    std::vector<ProxySite> gaps;
    if (!growsOnProxy() || stage.progress < kGapsFrom) return gaps;
    Random random(workspace_.settings.seed, Random::kGaps, stage.step);
    for (size_t looks = std::min(kLooksAStep * static_cast<size_t>(growth.steps), workspace_.views); looks > 0;
         --looks) {
      const Camera camera = cameraAside(workspace_, caster(), random);
      findProxyGaps(draw(camera, stage, cpu::Detail::Depth), camera, caster(), workspace_.origin, gaps);
    }
    return gaps;
  }

  std::optional<float> margin() const {
    if (!workspace_.proxy) return std::nullopt;
    return workspace_.settings.proxyMargin.value_or(kUsualMargin * workspace_.extent);
  }

  void setStepSizes(const Stage& stage) {
    using namespace decoder;
    constexpr float kLargest = 100;
    const auto logOf = [&](double share) {
      return std::clamp(static_cast<float>(std::log(share * workspace_.extent)), -Anchors::kLargestLog,
                        Anchors::kLargestLog);
    };
    const Anchors& model = scaffold_.model;
    const double settling = std::pow(0.1, stage.progress) * stage.cooling;
    rowSizes_.resize(model.rowLength());
    rowSizes_.boost = 3;  // in a large scene an anchor has few turns
    rowSizes_.set(Anchors::kFeature, kFeatures, 0.015 * stage.cooling, -kLargest, kLargest);
    rowSizes_.set(kOwnColor, 3, 0.02 * stage.cooling, -kLargest, kLargest);
    rowSizes_.set(kOwnOpacity, 1, 0.01 * stage.cooling, -kLargest, kLargest);
    rowSizes_.set(Anchors::kLogScale, 4, 0.02 * stage.cooling, logOf(splat::kSmallestScale),
                  logOf(splat::kLargestScale));
    rowSizes_.set(Anchors::kOffsets, size_t{3} * model.splatsEach, 0.08 * settling, -kLargest, kLargest);
    rowSizes_.rates[Anchors::kLogSpread] = static_cast<float>(0.01 * settling);
    // A backdrop learns only its colour, so it has no holes where no photograph looks.
    backdropSizes_ = rowSizes_;
    std::fill(backdropSizes_.rates.begin() + kOwnOpacity, backdropSizes_.rates.end(), 0);
    weightSizes_.resize(model.weights.size());
    weightSizes_.set(0, model.weights.size(), 0.003 * settling, -kLargest, kLargest);
  }

  void update(const AnchorGradient& gradient, const Stage& stage) {
    constexpr float kSightMemory = 0.99F;
    const size_t anchor = gradient.anchor;
    const bool isBackdrop = scaffold_.model.levels[anchor] == 0;
    // Full steps from only its rim would take a backdrop's colour anywhere.
    const float shownShare = std::min(1.0F, gradient.area / (gradient.size * gradient.size + 1));
    adamStep(gradient.row, isBackdrop ? backdropSizes_ : rowSizes_, scaffold_.momentsOf(anchor),
             scaffold_.model.rowOf(anchor), isBackdrop ? shownShare * shownShare : 1);
    packed_->measureLane(anchor / kLanes, anchor % kLanes);
    if (stage.betweenViews) return;
    History& history = scaffold_.histories[anchor];
    history.largestArea = std::max(history.largestArea, gradient.area);
    std::ranges::transform(history.scores, gradient.scores, history.scores.begin(), std::plus<>());
    history.sightWeight = kSightMemory * history.sightWeight + gradient.area;
    const float share = gradient.area / history.sightWeight;
    history.distance = glm::mix(history.distance, gradient.distance, share);
    scaffold_.model.sights[anchor] = glm::mix(scaffold_.model.sights[anchor], gradient.direction, share);
  }

  const Workspace& workspace_;
  Scaffold scaffold_;
  double farthest_ = 1;  // of the model, once the views have their full size
  splat::GrowthRounds rounds_;
  std::vector<ProxySite> sites_;  // since the last round

  DrawList fixed_;  // with the proxy
  StepSizes rowSizes_;
  StepSizes backdropSizes_;
  StepSizes weightSizes_;
  std::optional<RayCaster> caster_;
  std::optional<PackedAnchors> packed_;
  cpu::DecodedAnchors decoded_;
  cpu::DifferentiableRenderer renderer_;
  AnchorBackward backward_;
};

}  // namespace
}  // namespace anchor

std::unique_ptr<Method> makeAnchorMethod(const Workspace& workspace) {
  return std::make_unique<anchor::AnchorMethod>(workspace);
}

}  // namespace terrazzo::train
