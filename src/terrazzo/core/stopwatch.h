#pragma once

#include <chrono>
#include <utility>

namespace terrazzo {

class Stopwatch {
 public:
  // Returns the milliseconds since the last call, or since the stopwatch was made.
  double lap() {
    const auto previous = std::exchange(last_, std::chrono::steady_clock::now());
    return std::chrono::duration<double, std::milli>(last_ - previous).count();
  }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
};

}  // namespace terrazzo
