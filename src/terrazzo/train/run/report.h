// Writes a run's report.html: its curves, and held-out views beside their photographs and errors.
#pragma once

#include "terrazzo/train/run/metrics.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/run/scoring.h"

namespace terrazzo::train {

class ReportWriter {
 public:
  ReportWriter(const RunFolder& folder, size_t heldOutViews) : folder_(folder), heldOutViews_(heldOutViews) {}

  // This is a ScoredView callback. It writes the pictures of an evenly spread sample of the views.
  void addView(size_t index, const Photo& photo, const ByteImage& drawn, const Vec3& background);

  // `evaluation` has the views that were added, or none.
  void write(const std::string& title, std::span<const MetricsRow> rows, const Evaluation& evaluation,
             bool finished) const;

 private:
  const RunFolder& folder_;
  size_t heldOutViews_;
  std::vector<std::optional<size_t>> pictured_;  // for each view that was added, the number of its pictures
};

}  // namespace terrazzo::train
