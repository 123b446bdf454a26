// Progress of another program's work, of which only an estimate is known.
#pragma once

#include <algorithm>
#include <utility>

#include "terrazzo/core/progress.h"
#include "terrazzo/core/stopwatch.h"

namespace terrazzo {

class EstimatedProgress {
 public:
  EstimatedProgress(ProgressListener listener, std::string task, size_t total)
      : listener_(std::move(listener)), state_{.task = std::move(task), .total = std::max<size_t>(total, 1)} {}

  // The same count may be reported again, which lets the listener cancel. Only finish() reaches the total.
  void reach(size_t done) { report(std::min(done, state_.total - 1)); }
  void finish() { report(state_.total); }

 private:
  void report(size_t done) {
    state_.done = done;
    state_.seconds += stopwatch_.lap() / 1000;
    if (listener_) listener_(state_);
  }

  ProgressListener listener_;
  ProgressState state_;
  Stopwatch stopwatch_;
};

}  // namespace terrazzo
