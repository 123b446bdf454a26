// The parts of a round of growth: splats that no longer show are taken away, and chosen ones become several.
#pragma once

#include <functional>
#include <optional>

#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/run/schedule.h"

namespace terrazzo::train::splat {

inline constexpr size_t kRowsPerTask = 4096;

struct Densification {
  size_t target;       // how many to end with, as far as one round can go
  float steps;         // since the last round
  float maxIdleSteps;  // enough for every view to have had its turn
  float opacityDecay;  // for taking from every opacity, so that what the views do not hold up goes

  size_t roomForNew(size_t survivors) const;
};

// When to grow, and by how much.
struct DensificationSchedule {
  static constexpr double kEnd = 0.8;  // of the run

  size_t initialPoints = 0;
  size_t lastStep = 0;
  double lastProgress = 0;

  static bool areOver(const Stage& stage);

  // A round that it returns counts as done.
  std::optional<Densification> due(const Stage& stage, size_t views);

  void serialize(Archive& archive);
};

// Ages every splat, and returns the rows of those that stay.
std::vector<uint32_t> survivors(const Densification& densification, float leastOpacity,
                                const std::function<bool(size_t)>& hasShown, LaneTable& table);

// The `count` of `rows` with the highest positive scores, highest first. None is a backdrop.
std::vector<uint32_t> highest(std::span<const uint32_t> rows, size_t count, const std::function<float(size_t)>& scoreOf,
                              const LaneTable& table);

Quat rotationAt(const LaneTable& table, size_t row);
void setRotation(LaneTable& table, size_t row, const Quat& rotation);
void clearMoments(LaneTable& table, size_t row);

// Keeps `rows` and all from `firstNew` on, in spatial order, and clears their scores.
void sortSpatially(std::vector<uint32_t> rows, size_t firstNew, LaneTable& table);

}  // namespace terrazzo::train::splat
