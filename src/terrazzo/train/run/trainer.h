// The loop that every method shares. It knows only the training views, and nothing of files.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/init/warm_start.h"
#include "terrazzo/train/methods/method.h"
#include "terrazzo/train/run/metrics.h"
#include "terrazzo/train/views/regularizers.h"
#include "terrazzo/train/views/view_corrections.h"

namespace terrazzo::train {

// Returns how much memory photographs may take. The default of TrainOptions gives way to a small machine or container.
size_t fittedCacheBytes(size_t asked);

// The calls come in this order:
// 1. prepare(), unless the pictures are drawn ones and the method starts from a model.
// 2. useProxy(), if the run has a proxy. A resumed run may also do this after 3.
// 3. startMethod() for a new run, or serialize() to resume one.
// 4. step(), until the schedule is finished.
class Trainer {
 public:
  // `views` and `device` must outlive it. The workspace needs no origin, extent or views.
  Trainer(Workspace workspace, std::span<const DatasetView> views, size_t cacheBytes, const TrainingDevice& device);

  // Replaces how the views' photographs are read.
  void setPhotoLoader(PhotoCache::Loader load) { photos_.setLoader(std::move(load)); }

  // Looks at the photographs. For a new run it also sets the workspace's origin and extent, and returns the initial
  // points. If the run is to start from `trained`, those are only what that lacks.
  std::vector<InitialPoint> prepare(std::span<const DatasetPoint> points, bool isNewRun,
                                    const ProgressListener& listener, const TrainedModel* trained = nullptr);
  void startMethod(std::span<const InitialPoint> initialPoints, const TrainedModel* trained = nullptr);
  void serialize(Archive& archive);
  void useProxy(SharedModel proxy) { workspace_.proxy = std::move(proxy); }

  // `reserve` is how many seconds to leave for the work after the last step.
  void step(double reserve);

  // Whether step() threw after it had begun to change the state, which then must not be saved.
  bool isInsideStep() const { return isInsideStep_; }

  // Whether prepare() found that the model to start from looks like none of the photographs.
  bool isInitMisplaced() const { return isInitMisplaced_; }

  std::vector<std::string> takePhotoFailures() { return photos_.takeFailures(); }

  // Returns the model, relative to the workspace's origin. The working memory is freed first, so this does not raise
  // the peak.
  Model model();

  Schedule& schedule() { return schedule_; }
  const Method& method() const { return *method_; }
  const Metrics& metrics() const { return metrics_; }
  const Workspace& workspace() const { return workspace_; }
  size_t cacheBytes() const { return photos_.bytes(); }
  ProgressState progress() const;

  // Returns a training view's camera, with its refined pose.
  Camera camera(size_t view) const { return corrections_.posed(view, views_[view].camera); }

 private:
  const MethodKind& kind() const { return methodNamed(workspace_.settings.method); }

  struct Fetched {
    size_t step = 0;
    int reduction = 0;
    size_t view = 0;
    std::shared_ptr<const Photo> photo;
  };

  const Fetched& fetch(const Stage& stage);
  void serializeCameras(Archive& archive);

  std::span<const DatasetView> views_;
  const TrainingDevice& device_;
  Vec3 background_;
  Workspace workspace_;
  PhotoCache photos_;
  Schedule schedule_;
  std::unique_ptr<Method> method_;
  ViewCorrections corrections_;
  Regularizers regularizers_;
  Metrics metrics_;

  std::vector<Vec3d> storedCameras_;
  std::vector<Fetched> fetched_;
  bool isInitMisplaced_ = false;
  bool isInsideStep_ = false;
  bool isReady_ = false;  // whether step() may be called
};

}  // namespace terrazzo::train
