// Records a run's loss and scores on its training views.
#pragma once

#include <filesystem>
#include <vector>

#include "terrazzo/train/methods/step.h"
#include "terrazzo/train/metrics_row.h"
#include "terrazzo/train/run/schedule.h"

namespace terrazzo::train {

class Metrics {
 public:
  // A row ends at each 1/200 of the schedule.
  void add(const Stage& stage, const Schedule& after, const PhotoScore& score, double loss, size_t primitives,
           double milliseconds);

  // The last row may be unfinished.
  const std::vector<MetricsRow>& rows() const { return rows_; }

  void serialize(Archive& archive);

 private:
  std::vector<MetricsRow> rows_;
  size_t slot_ = 0;  // the last row's place in the schedule
};

void saveMetrics(const std::filesystem::path& csv, std::span<const MetricsRow> rows);

}  // namespace terrazzo::train
