#include "terrazzo/train/run/metrics.h"

#include <fmt/format.h>

#include "terrazzo/io/file.h"

namespace terrazzo::train {

void Metrics::add(const Stage& stage, const Schedule& after, const PhotoScore& score, double loss, size_t primitives,
                  double milliseconds) {
  constexpr double kSlots = 200;
  const auto slot = static_cast<size_t>(stage.progress * kSlots);
  if (rows_.empty() || slot != slot_) rows_.emplace_back();
  slot_ = slot;
  MetricsRow& row = rows_.back();
  row.step = static_cast<double>(after.step());
  row.seconds = after.seconds();
  row.primitives = static_cast<double>(primitives);
  row.reduction = stage.reduction;
  const double share = 1 / (row.step - (rows_.size() > 1 ? rows_[rows_.size() - 2].step : 0));
  row.loss = glm::mix(row.loss, loss, share);
  row.psnr = glm::mix(row.psnr, score.psnr(), share);
  row.ssim = glm::mix(row.ssim, score.ssim, share);
  row.stepMilliseconds = glm::mix(row.stepMilliseconds, milliseconds, share);
}

void Metrics::serialize(Archive& archive) {
  size_t count = rows_.size();
  archive.length("metrics_rows", count, sizeof(MetricsRow));
  rows_.resize(count);
  archive.records("metrics", std::span(rows_));
  archive.count("metrics_slot", slot_);
}

void saveMetrics(const std::filesystem::path& csv, std::span<const MetricsRow> rows) {
  std::string text = "step,seconds,loss,psnr,ssim,primitives,reduction,step_ms\n";
  for (const MetricsRow& row : rows) {
    text += fmt::format("{:.0f},{:.3f},{:.6f},{:.3f},{:.5f},{:.0f},{:.0f},{:.3f}\n", row.step, row.seconds, row.loss,
                        row.psnr, row.ssim, row.primitives, row.reduction, row.stepMilliseconds);
  }
  writeFile(csv, asBytes(text));
}

}  // namespace terrazzo::train
