#include "terrazzo/scene/output/timing.h"

#include <algorithm>
#include <numeric>

#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/stopwatch.h"

namespace terrazzo {
namespace {

// Enough for a median that one disturbance does not move.
constexpr size_t kMinPasses = 3;
constexpr size_t kMinFrames = 36;

StageTimes medians(std::span<const StageTimes> frames) {
  StageTimes result;
  for (const auto stage : {&StageTimes::cull, &StageTimes::project, &StageTimes::bin, &StageTimes::blend,
                           &StageTimes::shadows, &StageTimes::occluders}) {
    std::vector<double> times;
    for (const StageTimes& frame : frames) times.push_back(frame.*stage);
    result.*stage = median(times);
  }
  return result;
}

CullCounts means(std::span<const CullCounts> frames) {
  CullCounts sum;
  for (const CullCounts& frame : frames) {
    sum.groups += frame.groups;
    sum.clusters += frame.clusters;
    sum.hiddenPrimitives += frame.hiddenPrimitives;
    sum.decodedAnchors += frame.decodedAnchors;
    sum.blendedPairs += frame.blendedPairs;
  }
  for (GroupCounts* each : {&sum.groups, &sum.clusters})
    *each = {each->all / frames.size(), each->outside / frames.size(), each->hidden / frames.size()};
  sum.hiddenPrimitives /= frames.size();
  sum.decodedAnchors /= frames.size();
  sum.blendedPairs /= frames.size();
  return sum;
}

}  // namespace

FrameTiming timeFrames(Renderer& renderer, const Sequence& sequence, const ProgressListener& listener, Passes kind,
                       const Layers& layers) {
  if (sequence.frames == 0) throw Error("there is no frame to time");
  const size_t firstPass = kind == Passes::Once ? 1 : 0;
  const size_t passes =
      kind == Passes::Once ? 1 : std::max(kMinPasses, (kMinFrames + sequence.frames - 1) / sequence.frames);
  Progress progress(listener, "Timing", (passes + 1 - firstPass) * sequence.frames);
  Frame frame;
  std::vector<double> wholes;
  std::vector<double> scenes;
  std::vector<StageTimes> stages;
  std::vector<CullCounts> counts;
  for (size_t pass = firstPass; pass <= passes; ++pass) {
    for (size_t index = 0; index < sequence.frames; ++index) {
      Stopwatch stopwatch;
      const Camera camera = sequence.camera(index);
      const DrawList list = sequence.drawList(index);
      const double evaluating = stopwatch.lap();
      renderer.render(list, camera, layers, frame);
      if (pass > 0) {
        wholes.push_back(evaluating + stopwatch.lap());
        scenes.push_back(evaluating);
        stages.push_back(frame.times);
        counts.push_back(frame.counts);
      }
      progress.advance();
    }
  }
  const auto [fastest, slowest] = std::ranges::minmax(wholes);
  const double mean = std::reduce(wholes.begin(), wholes.end()) / static_cast<double>(wholes.size());
  return {wholes.size(), median(wholes), mean, fastest, slowest, median(scenes), medians(stages), means(counts)};
}

}  // namespace terrazzo
