#include "terrazzo/train/run/trainer.h"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/train/methods/training_device.h"
#include "terrazzo/train/run/random.h"
#include "terrazzo/train/train.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo::train {
namespace {

// The surface losses cost more than the rest of a step. So only every fourth step has them, at four times their weight.
LossWeights surfaceWeightsAt(const LossWeights& weights, const Stage& stage) {
  constexpr size_t kStepsBetween = 4;
  constexpr double kBeginAt = 0.2;  // before that there is no surface to speak of
  if (stage.step % kStepsBetween != 1 || stage.progress < kBeginAt || stage.isSolid()) return {};
  return {.distortion = kStepsBetween * weights.distortion, .normal = kStepsBetween * weights.normal};
}

}  // namespace

size_t fittedCacheBytes(size_t asked) {
  return asked == TrainOptions().cacheBytes ? std::min(asked, machineMemoryBytes() / 3) : asked;
}

Trainer::Trainer(Workspace workspace, std::span<const DatasetView> views, size_t cacheBytes,
                 const TrainingDevice& device)
    : views_(views),
      device_(device),
      background_(std::exchange(workspace.fixed.background, Vec3(0))),
      workspace_(std::move(workspace)),
      photos_(views, cacheBytes),
      schedule_(workspace_.settings, views.size(), pixelsOf(views) / static_cast<double>(views.size()),
                device.mostPrimitives(workspace_.settings, mostPixelsOf(views)), workspace_.isWarmStart),
      corrections_(views.size()) {
  workspace_.views = views.size();
  for (const DatasetView& view : views) workspace_.cameras.push_back(view.camera);
  method_ = kind().make(workspace_, device);
}

std::vector<InitialPoint> Trainer::prepare(std::span<const DatasetPoint> points, bool isNewRun,
                                           const ProgressListener& listener, const TrainedModel* trained) {
  if (kind().texturesMesh) {
    method_->survey(photos_, points, workspace_, listener);
    background_ = workspace_.background.value_or(background_);
    return {};
  }
  if (kind().budgetFollowsDetail && !workspace_.settings.budget) schedule_.setDetail(shareWithDetail(photos_));
  const size_t most = (schedule_.stage().budget + 1) / 2;
  Capture capture = examineCapture(photos_, points, workspace_, most, listener);
  regularizers_ = Regularizers(capture, workspace_.settings);
  if (!isNewRun) return {};
  if (trained != nullptr && !suitsMethod(*trained->initial.model, workspace_.settings.method)) {
    capture.scene.points = pointsOf(*std::exchange(trained, nullptr), most);
    capture.scene.measured = capture.scene.points.size();
  }
  const bool needsOnlyBackdrop = !workspace_.fixed.instances.empty() && !capture.farField.empty();
  if (capture.scene.points.empty() && trained == nullptr && !needsOnlyBackdrop) {
    throw Error(
        "has nothing to learn: its photographs are masked, transparent or explained by the meshes, or their "
        "poses do not fit their silhouettes");
  }
  const Vec3d& eye = capture.thumbnails.front().camera().position;
  workspace_.origin = trained != nullptr ? trained->origin : isFarOut(eye) ? glm::round(eye) : Vec3d(0);
  workspace_.extent = capture.scene.extent;
  std::vector<InitialPoint> initialPoints =
      initialPointsOf(capture.scene, capture.thumbnails, capture.farField, most / 2, workspace_.origin, listener);
  if (trained == nullptr) return initialPoints;
  ModelGaps gaps = findGaps(*trained, initialPoints, capture, workspace_.fixed);
  isInitMisplaced_ = gaps.isMisplaced;
  initialPoints = std::move(gaps.points);
  // The points come in a random order, and the backdrop's last.
  const size_t room =
      workspace_.settings.budget.value_or(TrainSettings::kMaxBudget) - primitiveCount(*trained->initial.model);
  initialPoints.erase(initialPoints.begin(),
                      initialPoints.end() - static_cast<ptrdiff_t>(std::min(room, initialPoints.size())));
  return initialPoints;
}

void Trainer::startMethod(std::span<const InitialPoint> initialPoints, const TrainedModel* trained) {
  assert(!isReady_);
  if (trained != nullptr && suitsMethod(*trained->initial.model, workspace_.settings.method)) {
    workspace_.extent = std::max(workspace_.extent, leastExtentFor(*trained->initial.model));
    method_->startFrom(trained->initial, initialPoints);
  } else {
    method_->start(initialPoints);
  }
  isReady_ = true;
}

// Running COLMAP again moves the world's frame, so a resumed run must have the same poses.
void Trainer::serializeCameras(Archive& archive) {
  std::vector<Vec3d> marks;
  for (const DatasetView& view : views_) {
    marks.push_back(view.camera.position);
    marks.push_back(view.camera.position + workspace_.extent * view.camera.worldFromCamera[2]);
  }
  storedCameras_ = marks;
  archive.records("cameras", std::span(storedCameras_));
  const auto agree = [&](const Vec3d& a, const Vec3d& b) { return glm::distance(a, b) <= 1e-5 * workspace_.extent; };
  if (!std::ranges::equal(marks, storedCameras_, agree))
    throw Error("was trained with other poses of these photographs");
}

void Trainer::serialize(Archive& archive) {
  archive.records("origin", std::span(&workspace_.origin, 1));
  archive.number("extent", workspace_.extent);
  serializeCameras(archive);
  schedule_.serialize(archive);
  corrections_.serialize(archive);
  metrics_.serialize(archive);
  method_->serialize(archive);
  isReady_ = true;
}

// Each view is used once per epoch. Photographs that are not in the cache are read several at a time.
const Trainer::Fetched& Trainer::fetch(const Stage& stage) {
  for (const Fetched& ready : fetched_) {
    if (ready.step == stage.step && ready.reduction == stage.reduction) return ready;
  }
  const size_t turn = stage.step % views_.size();
  const std::vector<uint32_t> order =
      Random(workspace_.settings.seed, Random::kViewOrder, stage.step / views_.size()).permutation(views_.size());
  std::vector<Fetched> next(std::min<size_t>(2 * static_cast<size_t>(threadCount()), views_.size() - turn));
  fetched_.clear();
  parallelTasks(next.size(), [&](size_t ahead, int) {
    // The next readable view takes the turn of an unreadable one.
    for (size_t place = turn + ahead; !next[ahead].photo; ++place) {
      const size_t view = order[place % order.size()];
      next[ahead] = {stage.step + ahead, stage.reduction, view, photos_.getIfReadable(view, stage.reduction)};
    }
  });
  fetched_ = std::move(next);
  return fetched_.front();
}

void Trainer::step(double reserve) {
  assert(isReady_ && "Call startMethod() or serialize() before the first step.");
  Stopwatch stopwatch;
  const double compiledBefore = device_.compileSeconds();
  const TrainSettings& settings = workspace_.settings;
  Stage stage = schedule_.stage();
  const size_t countBefore = method_->count();
  const Fetched& fetched = fetch(stage);
  isInsideStep_ = true;
  stage.view = fetched.view;
  const Photo& photo = *fetched.photo;
  const Camera camera = corrections_.posed(fetched.view, photo.camera);
  const bool withDepth = !photo.depth.empty() && !stage.isSolid();
  // The background is random, since the model could otherwise imitate transparency by taking its colour.
  Random random(settings.seed, Random::kBackground, stage.step);
  const Vec3 background = photo.hasAlpha ? Vec3{random.unit(), random.unit(), random.unit()} : background_;
  const PhotoTarget target{.photo = &photo,
                           .gain = corrections_.gain(fetched.view),
                           .background = background,
                           .term = kind().photoTerm,
                           .depthWeight = withDepth ? settings.depthWeight : 0,
                           .surface = surfaceWeightsAt(lossWeightsOf(settings), stage)};

  const StepResult result = kind().texturesMesh ? method_->step({camera, stage, target})
                                                : regularizers_.step(*method_, camera, stage, target);
  if (settings.exposure) corrections_.learnGain(fetched.view, result.score.gainGradient, stage);
  if (settings.refinePoses) corrections_.learnPose(fetched.view, result.pose, camera, workspace_.extent, stage);
  // Densification reallocates arrays, and leaves holes in the heap that larger arrays cannot reuse.
  if (method_->count() != countBefore) returnFreedMemory();

  // A first step may compile for seconds. As a step's time, that would skip the start of a schedule in minutes.
  const double compiling = device_.compileSeconds() - compiledBefore;
  const double milliseconds = std::max(0.0, stopwatch.lap() - 1000 * compiling);
  schedule_.spend(compiling);
  schedule_.advance(milliseconds / 1000, reserve);
  metrics_.add(stage, schedule_, result.score, result.loss, method_->count(), milliseconds);
  isInsideStep_ = false;
}

Model Trainer::model() {
  method_->releaseWorkingMemory();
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
