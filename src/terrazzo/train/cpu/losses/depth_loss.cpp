#include "terrazzo/train/cpu/losses/depth_loss.h"

#include <cmath>
#include <numeric>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {

double depthLoss(const Frame& frame, const FloatImage& measured, const ByteImage& mask, double weight,
                 FloatImage& gradient) {
  constexpr size_t kPixelsPerTask = 16384;
  const size_t pixels = measured.values.size();
  const auto scale = static_cast<float>(weight / static_cast<double>(pixels));
  gradient.resize(measured.width, measured.height, 1);
  std::vector<double> sums(pixels / kPixelsPerTask + 1);
  parallelRanges(pixels, kPixelsPerTask, [&](size_t begin, size_t end) {
    double sum = 0;
    for (size_t i = begin; i < end; ++i) {
      const float depth = frame.depth.values[i];
      const bool counts =
          measured.values[i] > 0 && frame.floatColor.values[4 * i + 3] > 0.5F && (mask.empty() || mask.values[i] > 0);
      gradient.values[i] = counts ? std::copysign(scale / depth, depth - measured.values[i]) : 0;
      if (counts) sum += std::abs(std::log(depth / measured.values[i]));
    }
    sums[begin / kPixelsPerTask] = sum;
  });
  return scale * std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace terrazzo::train
