#include "terrazzo/core/progress.h"

#include <utility>

namespace terrazzo {

double ProgressState::secondsLeft() const {
  if (expectedSeconds) return *expectedSeconds - seconds;
  if (done == 0 || done >= total) return 0;
  return seconds * static_cast<double>(total - done) / static_cast<double>(done);
}

Progress::Progress(ProgressListener listener, std::string task, size_t total)
    : listener_(std::move(listener)), state_{.task = std::move(task), .total = total} {}

void Progress::advance() {
  const std::scoped_lock lock(mutex_);
  ++state_.done;
  state_.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (listener_) listener_(state_);
}

}  // namespace terrazzo
