#include "terrazzo/train/run/trainer.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/train/cpu/losses/depth_loss.h"
#include "terrazzo/train/cpu/losses/smooth_l1.h"
#include "terrazzo/train/cpu/losses/surface_loss.h"
#include "terrazzo/train/init/initial_points.h"
#include "terrazzo/train/run/random.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo::train {

Trainer::Trainer(Workspace workspace, std::span<const DatasetView> views, size_t cacheBytes)
    : views_(views),
      background_(std::exchange(workspace.fixed.background, Vec3(0))),
      workspace_(std::move(workspace)),
      photos_(views, cacheBytes),
      schedule_(workspace_.settings, views.size(), pixelsOf(views) / static_cast<double>(views.size())),
      corrections_(views.size()) {
  workspace_.views = views.size();
  for (const DatasetView& view : views) workspace_.cameras.push_back(view.camera);
  method_ = kind().make(workspace_);
}

std::vector<Seed> Trainer::start(std::span<const DatasetPoint> points, bool withSeeds,
                                 const ProgressListener& listener) {
  if (kind().texturesMesh) {
    method_->survey(photos_, points, workspace_, listener);
    background_ = workspace_.background.value_or(background_);
    return {};
  }
  const Stage stage = schedule_.stage();
  const std::vector<Glimpse> glimpses = someGlimpses(photos_, stage.reduction, workspace_, listener);
  if (!kind().skipsSightlinesWithDepth || glimpses.front().photo->depth.empty())
    sightlines_ = Sightlines(points, glimpses);
  if (!withSeeds) return {};
  return findSeeds(points, glimpses, (stage.budget + 1) / 2, workspace_, listener);
}

// Another pass of structure from motion gives the same names another frame.
void Trainer::keepCameras(Archive& archive) {
  std::vector<Vec3d> marks;
  for (const DatasetView& view : views_) {
    marks.push_back(view.camera.position);
    marks.push_back(view.camera.position + workspace_.extent * view.camera.worldFromCamera[2]);
  }
  keptCameras_ = marks;
  archive.records("cameras", std::span(keptCameras_));
  const auto agree = [&](const Vec3d& a, const Vec3d& b) { return glm::distance(a, b) <= 1e-5 * workspace_.extent; };
  if (!std::ranges::equal(marks, keptCameras_, agree)) throw Error("was trained with other poses of these photographs");
}

void Trainer::keep(Archive& archive) {
  archive.records("origin", std::span(&workspace_.origin, 1));
  archive.number("extent", workspace_.extent);
  keepCameras(archive);
  schedule_.keep(archive);
  corrections_.keep(archive);
  metrics_.keep(archive);
  method_->keep(archive);
}

// Every view has one turn in each round. Photographs that are not in the cache are read several at a time.
const Trainer::Fetched& Trainer::fetch(const Stage& stage) {
  for (const Fetched& ready : fetched_) {
    if (ready.step == stage.step && ready.reduction == stage.reduction) return ready;
  }
  const size_t turn = stage.step % views_.size();
  const std::vector<uint32_t> order =
      Random(workspace_.settings.seed, Random::kViewOrder, stage.step / views_.size()).permutation(views_.size());
  fetched_.assign(std::min<size_t>(2 * static_cast<size_t>(threadCount()), views_.size() - turn), {});
  parallelTasks(fetched_.size(), [&](size_t ahead, int) {
    const size_t view = order[turn + ahead];
    fetched_[ahead] = {stage.step + ahead, stage.reduction, view, photos_.get(view, stage.reduction)};
  });
  return fetched_.front();
}

void Trainer::step(double reserve) {
  Stopwatch stopwatch;
  const TrainSettings& settings = workspace_.settings;
  Stage stage = schedule_.stage();
  const size_t countBefore = method_->count();
  const Fetched& fetched = fetch(stage);
  stage.view = fetched.view;
  sightlines_.clear(*method_, stage, settings.seed);
  const Photo& photo = *fetched.photo;
  const Camera camera = corrections_.posed(fetched.view, photo.camera);
  const bool withDepth = settings.depthWeight > 0 && !photo.depth.empty() && !stage.isSolid();
  const LossWeights surfaceWeights = surfaceWeightsAt(lossWeightsOf(settings), stage);
  const bool withSurface = surfaceWeights.distortion > 0 || surfaceWeights.normal > 0;
  const Frame& frame = method_->draw(camera, stage,
                                     withSurface ? cpu::Detail::Surface
                                     : withDepth ? cpu::Detail::Depth
                                                 : cpu::Detail::Color);

  // Over one fixed colour, that colour could stand in for transparency.
  Random random(settings.seed, Random::kBackground, stage.step);
  const Vec3 background = photo.hasAlpha ? Vec3{random.unit(), random.unit(), random.unit()} : background_;
  const Vec3 gain = corrections_.gain(fetched.view);
  const bool isSmoothL1 = kind().photoTerm == MethodKind::PhotoTerm::SmoothL1;
  PhotoScore score =
      photoLoss_.compare(frame.floatColor, photo, gain, background, isSmoothL1 ? nullptr : &gradient_.color);
  double loss = score.loss();
  if (isSmoothL1) {
    const SmoothL1 own = smoothL1(frame.floatColor, photo, gain, background, gradient_.color);
    loss = own.mean;
    score.byGain = own.byGain;
  }
  gradient_.depth.resize(0, 0, 1);
  if (withDepth) loss += depthLoss(frame, photo.depth, photo.mask, settings.depthWeight, gradient_.depth);
  gradient_.surface.resize(0, 0, 4);
  if (withSurface) {
    if (!withDepth) gradient_.depth = {camera.width, camera.height, 1};
    loss += surfaceLoss(frame, camera, photo.mask, surfaceWeights, gradient_.surface);
  }

  method_->notice({frame.floatColor, photo, camera, gain, background}, stage);
  const cpu::MotionGradient motion = method_->learn(gradient_, stage);
  if (settings.exposure) corrections_.learnGain(fetched.view, score.byGain, stage);
  if (settings.refinePoses) corrections_.learnPose(fetched.view, motion, camera, workspace_.extent, stage);
  // Growing arrays leave holes that nothing larger can fill.
  if (method_->count() != countBefore) returnFreedMemory();

  const double milliseconds = stopwatch.lap();
  schedule_.advance(milliseconds / 1000, reserve);
  metrics_.add(stage, schedule_, score, loss, method_->count(), milliseconds);
}

Model Trainer::model() {
  method_->dropWorkingMemory();
  returnFreedMemory();
  return method_->model();
}

ProgressState Trainer::progress() const {
  const std::vector<MetricsRow>& rows = metrics_.rows();
  const MetricsRow& shown = rows[rows.size() - std::min<size_t>(2, rows.size())];  // the last that is complete
  const size_t left = schedule_.finished() ? 0 : std::max<size_t>(1, std::llround(schedule_.stepsLeft()));
  return {.task = "Step",
          .done = schedule_.step(),
          .total = schedule_.step() + left,
          .seconds = schedule_.seconds(),
          .detail = fmt::format("loss {:.4f}, {:.1f} dB, count {}", shown.loss, shown.psnr, method_->count()),
          .expectedSeconds = schedule_.seconds() + schedule_.secondsLeft()};
}

}  // namespace terrazzo::train
