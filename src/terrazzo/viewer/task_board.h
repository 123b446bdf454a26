// Holds the progress of the current long task, for the page to poll.
#pragma once

#include <mutex>

#include "terrazzo/core/progress.h"
#include "terrazzo/viewer/route.h"

namespace terrazzo::viewer {

class TaskBoard {
 public:
  void post(const std::optional<ProgressState>& state) {
    const std::scoped_lock lock(mutex_);
    state_ = state;
  }

  Written read() const {
    const std::scoped_lock lock(mutex_);
    if (!state_) return nullptr;
    return {{"name", state_->task},
            {"done", state_->done},
            {"total", state_->total},
            {"secondsLeft", state_->secondsLeft()}};
  }

 private:
  mutable std::mutex mutex_;
  std::optional<ProgressState> state_;
};

}  // namespace terrazzo::viewer
