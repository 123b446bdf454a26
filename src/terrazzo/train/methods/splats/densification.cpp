#include "terrazzo/train/methods/splats/densification.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/model/gaussians.h"
#include "terrazzo/train/methods/splats/columns.h"

namespace terrazzo::train::splat {
namespace {

// These are shares of the run.
constexpr double kDensifyEvery = 0.005;
constexpr double kFullAt = 0.7;

constexpr size_t kFewestStepsPerRound = 50;
constexpr double kOpacityDecayPerStep = 5e-5;  // so that splats that no view needs fade and are pruned

// Returns a score that is all but sure to be exceeded by `count` of the scores, and by not many more.
float thresholdFromSample(std::span<const float> scores, size_t count) {
  constexpr size_t kStride = 61;  // it shares no factor with the size of a group
  constexpr size_t kSlack = 32;
  std::vector<float> sample;
  for (size_t i = 0; i < scores.size(); i += kStride) sample.push_back(scores[i]);
  const size_t rank = (count + count / 4) / kStride + kSlack;
  if (rank >= sample.size()) return 0;
  std::ranges::nth_element(sample, sample.begin() + static_cast<ptrdiff_t>(rank), std::greater<>());
  return sample[rank];
}

}  // namespace

bool DensificationSchedule::isOver(const Stage& stage) { return stage.progress > kEnd; }

std::optional<Densification> DensificationSchedule::due(const Stage& stage, size_t views) {
  const size_t steps = stage.step - lastStep;
  const double share = stage.progress - lastProgress;
  if (stage.isFreeSpaceView || steps < kFewestStepsPerRound || share < kDensifyEvery || isOver(stage))
    return std::nullopt;
  const double grown = std::min(1.0, stage.progress / kFullAt);
  const size_t budget = stage.isWarmStart ? std::max(initialPoints, stage.budget) : stage.budget;
  const double target =
      glm::mix(static_cast<double>(std::min(initialPoints, budget)), static_cast<double>(budget), grown);
  lastStep = stage.step;
  lastProgress = stage.progress;
  return Densification{.target = static_cast<size_t>(target),
                       .steps = static_cast<float>(steps),
                       .maxIdleSteps = 2.0F * static_cast<float>(views),
                       .opacityDecay = static_cast<float>(
                           kOpacityDecayPerStep * std::min(static_cast<double>(steps), 200.0) * (1 - stage.progress))};
}

void DensificationSchedule::serialize(Archive& archive) {
  archive.count("seeds", initialPoints);
  archive.count("grown_at_step", lastStep);
  archive.number("grown_at_progress", lastProgress);
}

size_t Densification::roomForNew(size_t keptCount) const {
  constexpr double kMostGrowth = 0.3;
  return std::min(target - std::min(target, keptCount),
                  static_cast<size_t>(kMostGrowth * static_cast<double>(keptCount)) + 1);
}

std::vector<uint32_t> prune(const Densification& densification, float leastOpacity,
                            const std::function<bool(size_t)>& hasShown, LaneTable& table) {
  std::vector<uint8_t> isKept(table.rows());
  parallelRanges(table.rows(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      float& idle = table.at(row, kIdleSteps);
      idle = hasShown(row) ? 0 : idle + densification.steps;
      if (idle < 0 || table.at(row, kBackdrop) != 0) {
        isKept[row] = 1;
        continue;
      }
      const float opacity = opacityFromLogit(table.at(row, kLogit)) - densification.opacityDecay;
      if (opacity < leastOpacity || idle > densification.maxIdleSteps) continue;
      table.at(row, kLogit) = logitFromOpacity(opacity);
      isKept[row] = 1;
    }
  });
  std::vector<uint32_t> rows;
  rows.reserve(isKept.size());
  for (uint32_t row = 0; row < isKept.size(); ++row) {
    if (isKept[row] != 0) rows.push_back(row);
  }
  return rows;
}

std::vector<uint32_t> highestScoring(std::span<const uint32_t> rows, size_t count,
                                     const std::function<float(size_t)>& scoreOf, const LaneTable& table) {
  std::vector<float> scores(rows.size());
  parallelRanges(rows.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      const float score = scoreOf(rows[i]);
      if (score > 0 && table.at(rows[i], kBackdrop) == 0) scores[i] = score;
    }
  });
  // One thread does the ranking, so it gets only the rows that may be chosen.
  std::vector<std::pair<float, uint32_t>> ranked;
  for (const float threshold : {thresholdFromSample(scores, count), 0.0F}) {
    ranked.clear();
    for (size_t i = 0; i < rows.size(); ++i) {
      if (scores[i] > threshold) ranked.emplace_back(-scores[i], rows[i]);
    }
    if (ranked.size() >= count) break;
  }
  count = std::min(count, ranked.size());
  std::ranges::nth_element(ranked, ranked.begin() + static_cast<ptrdiff_t>(count));
  ranked.resize(count);
  std::ranges::sort(ranked);
  std::vector<uint32_t> chosen(count);
  for (size_t i = 0; i < count; ++i) chosen[i] = ranked[i].second;
  return chosen;
}

std::vector<uint32_t> backdropRows(const LaneTable& table) {
  std::vector<std::vector<uint32_t>> parts((table.rows() + kRowsPerTask - 1) / kRowsPerTask);
  parallelRanges(table.rows(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row) {
      if (table.at(row, kBackdrop) != 0) parts[begin / kRowsPerTask].push_back(row);
    }
  });
  std::vector<uint32_t> rows;
  for (const std::vector<uint32_t>& part : parts) rows.insert(rows.end(), part.begin(), part.end());
  return rows;
}

Quat rotationAt(const LaneTable& table, size_t row) {
  return {table.at(row, kRotation), table.vectorAt(row, kRotation + 1)};
}

void setRotation(LaneTable& table, size_t row, const Quat& rotation) {
  table.at(row, kRotation) = rotation.w;
  table.setVector(row, kRotation + 1, {rotation.x, rotation.y, rotation.z});
}

void clearMoments(LaneTable& table, size_t row) {
  for (size_t column = kMeans; column <= kSquareWeight; ++column) table.at(row, column) = 0;
}

void sortSpatially(std::vector<uint32_t> rows, size_t firstNew, LaneTable& table) {
  for (size_t row = firstNew; row < table.rows(); ++row) rows.push_back(row);
  Buffer<Vec3> positions(rows.size());
  parallelRanges(rows.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) positions[i] = table.vectorAt(rows[i], kPosition);
  });
  std::vector<uint32_t> order = spatialOrder({positions.data(), rows.size()}, kLanes);
  positions = {};
  parallelRanges(order.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) order[i] = rows[order[i]];
  });
  table.reorder(order);
  parallelRanges(table.groups(), kRowsPerTask / kLanes, [&](size_t begin, size_t end) {
    for (size_t group = begin; group < end; ++group) table.group(group)[kScore] = table.group(group)[kLargestArea] = {};
  });
}

}  // namespace terrazzo::train::splat
