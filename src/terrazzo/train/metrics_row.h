// One row of a run's metrics.csv.
#pragma once

namespace terrazzo::train {

// The scores and the time per step are means over the steps since the previous row.
struct MetricsRow {
  double step = 0;
  double seconds = 0;
  double loss = 0;
  double psnr = 0;
  double ssim = 0;
  double primitives = 0;
  double reduction = 0;
  double stepMilliseconds = 0;
};

}  // namespace terrazzo::train
