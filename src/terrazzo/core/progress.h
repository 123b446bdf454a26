// Progress of long tasks. The library counts steps, and its caller decides how to show them.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <string>

namespace terrazzo {

struct ProgressState {
  std::string task;  // "Drawing"
  size_t done = 0;
  size_t total = 0;
  double seconds = 0;                     // since the task began
  std::string detail;                     // "loss 0.031"
  std::optional<double> expectedSeconds;  // the total, for a task whose steps vary in length

  // Estimates from expectedSeconds, or else from the pace so far. Returns 0 before the first step.
  double secondsLeft() const;
};

// A listener may be empty. It may throw to cancel the task.
using ProgressListener = std::function<void(const ProgressState&)>;

// Reports each step of one task to a listener. Any thread may advance it, and calls to the listener never overlap.
class Progress {
 public:
  Progress(ProgressListener listener, std::string task, size_t total);

  void advance();

 private:
  ProgressListener listener_;
  std::mutex mutex_;
  ProgressState state_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace terrazzo
