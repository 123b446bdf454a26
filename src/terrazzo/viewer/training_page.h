// The routes of `train --view`. Frames are drawn between two steps, so the run and the page never share a model.
#pragma once

#include <chrono>
#include <condition_variable>

#include "terrazzo/train/train.h"
#include "terrazzo/viewer/painter.h"
#include "terrazzo/viewer/task_board.h"

namespace terrazzo::viewer {

class TrainingPage {
 public:
  // `listener` gets every progress report. While the run waits, it gets the last one again, so that it can still cancel
  // the run.
  explicit TrainingPage(ProgressListener listener) : listener_(std::move(listener)) {}

  Routes routes();

  // These two are the callbacks `progress` and `watch` of TrainOptions.
  void report(const ProgressState& state);
  bool watch(const TrainingState& state);

  void announceEnd(const std::string& message);

  // Call this when no more steps will come. Requests for frames are then refused.
  void stopWaiting();

 private:
  using Clock = std::chrono::steady_clock;

  Reply status();
  Reply description();
  Reply control(const JsonField& request);
  Reply betweenSteps(const std::function<Reply(const Scene&)>& look);
  void note(const TrainingState& state);
  void serveFrames(const TrainingState& state, std::unique_lock<std::mutex>& lock);
  bool isWanted() const;

  ProgressListener listener_;
  ProgressState lastProgress_;
  Painter painter_;
  TaskBoard task_;

  std::mutex mutex_;  // guards the members below
  std::condition_variable changed_;
  std::vector<train::MetricsRow> metrics_;
  std::vector<Camera> cameras_;
  Vec3d up_{0, 1, 0};
  bool isStepping_ = false;
  bool isPaused_ = false;
  bool isStopped_ = false;
  std::string ending_;
  bool endingIsHeard_ = false;

  const Scene* scene_ = nullptr;  // set while the run waits between two steps
  bool isLookedAt_ = false;
  Clock::time_point lastLook_;
  Clock::time_point lastQuestion_;
  Clock::time_point nextRefresh_;
  int64_t refreshes_ = 0;  // the page draws again when this changes
};

}  // namespace terrazzo::viewer
