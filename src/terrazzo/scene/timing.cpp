#include "terrazzo/scene/timing.h"

#include <algorithm>
#include <chrono>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// Enough for a median that one disturbance does not move.
constexpr size_t kMinPasses = 3;
constexpr size_t kMinFrames = 36;

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

StageTimes medians(std::span<const StageTimes> frames) {
  StageTimes result;
  for (const auto stage : {&StageTimes::cull, &StageTimes::project, &StageTimes::bin, &StageTimes::blend}) {
    std::vector<double> times;
    for (const StageTimes& frame : frames) times.push_back(frame.*stage);
    result.*stage = median(times);
  }
  return result;
}

}  // namespace

FrameTiming timeFrames(Renderer& renderer, const DrawList& list, std::span<const Camera> cameras,
                       const ProgressListener& listener) {
  using Clock = std::chrono::steady_clock;
  if (cameras.empty()) throw Error("there is no camera to time");
  const size_t passes = std::max(kMinPasses, (kMinFrames + cameras.size() - 1) / cameras.size());
  Progress progress(listener, "Timing", (passes + 1) * cameras.size());
  Frame frame;
  std::vector<double> wholes;
  std::vector<StageTimes> stages;
  for (size_t pass = 0; pass <= passes; ++pass) {
    for (const Camera& camera : cameras) {
      const Clock::time_point start = Clock::now();
      renderer.render(list, camera, Layers{}, frame);
      if (pass > 0) {
        wholes.push_back(std::chrono::duration<double, std::milli>(Clock::now() - start).count());
        stages.push_back(frame.times);
      }
      progress.advance();
    }
  }
  const auto [fastest, slowest] = std::ranges::minmax(wholes);
  return {wholes.size(), median(wholes), fastest, slowest, medians(stages)};
}

}  // namespace terrazzo
