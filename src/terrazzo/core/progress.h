// How far a long task has come. The library counts, and a face decides how to show it.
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
  std::optional<double> expectedSeconds;  // in all, of a task whose steps change pace

  // As expected, or else at the pace so far; 0 before the first step.
  double secondsLeft() const;
};

// May be empty. It may throw, to stop the task.
using ProgressListener = std::function<void(const ProgressState&)>;

// Tells a listener of each step of one task. Any thread may advance it; the listener hears one at a time.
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
