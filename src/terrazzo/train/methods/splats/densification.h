// The schedule and the steps of densification and pruning that Gaussians and triangle splats share.
#pragma once

#include <functional>
#include <optional>

#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/run/schedule.h"

namespace terrazzo::train::splat {

inline constexpr size_t kRowsPerTask = 4096;

struct Densification {
  size_t target;       // the count to reach, as far as one round can
  float steps;         // since the last round
  float maxIdleSteps;  // enough for every view to have been trained on
  float opacityDecay;  // taken from every opacity, so that splats that no view needs fade

  size_t roomForNew(size_t keptCount) const;
};

// Decides when to densify, and by how much.
struct DensificationSchedule {
  static constexpr double kEnd = 0.8;  // of the run

  size_t initialPoints = 0;
  size_t lastStep = 0;
  double lastProgress = 0;

  static bool isOver(const Stage& stage);

  // Returns a round if one is due, and then counts it as done.
  std::optional<Densification> due(const Stage& stage, size_t views);

  void serialize(Archive& archive);
};

// Decays opacities and updates the counts of idle steps. Returns the rows that are kept. `hasShown` is called from
// any thread, once for each row.
std::vector<uint32_t> prune(const Densification& densification, float leastOpacity,
                            const std::function<bool(size_t)>& hasShown, LaneTable& table);

// Returns the `count` of `rows` with the highest positive scores, highest first. Backdrop splats are left out.
// `scoreOf` is called from any thread.
std::vector<uint32_t> highestScoring(std::span<const uint32_t> rows, size_t count,
                                     const std::function<float(size_t)>& scoreOf, const LaneTable& table);

std::vector<uint32_t> backdropRows(const LaneTable& table);

Quat rotationAt(const LaneTable& table, size_t row);
void setRotation(LaneTable& table, size_t row, const Quat& rotation);
void clearMoments(LaneTable& table, size_t row);

// Keeps `rows` and all from `firstNew` on, in spatial order, and clears their scores.
void sortSpatially(std::vector<uint32_t> rows, size_t firstNew, LaneTable& table);

}  // namespace terrazzo::train::splat
