#include "terrazzo/train/cpu/losses/depth_loss.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {

double depthLoss(const Frame& frame, const FloatImage& measured, const ByteImage& mask, double weight,
                 FloatImage& gradient, float slack) {
  constexpr size_t kRowsPerTask = 16;
  const int width = frame.depth.width;
  const int height = frame.depth.height;
  const auto scale = static_cast<float>(weight / static_cast<double>(frame.depth.values.size()));
  const float freeRatio = std::exp(slack);
  gradient.resize(width, height, 1);
  std::vector<int> columns(width);
  for (int x = 0; x < width; ++x) columns[x] = (2 * x + 1) * measured.width / (2 * width);
  std::vector<double> sums(height);
  parallelRanges(height, kRowsPerTask, [&](size_t begin, size_t end) {
    for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const float* row = measured.pixel(0, (2 * y + 1) * measured.height / (2 * height));
      for (int x = 0; x < width; ++x) {
        const float depth = *frame.depth.pixel(x, y);
        const float wanted = row[columns[x]];
        const bool counts = wanted > 0 && frame.floatColor.pixel(x, y)[3] > 0.5F &&
                            (mask.empty() || *mask.pixel(x, y) > 0) &&
                            std::max(depth, wanted) >= freeRatio * std::min(depth, wanted);
        *gradient.pixel(x, y) = counts ? std::copysign(scale / depth, depth - wanted) : 0;
        if (counts) sums[y] += std::abs(std::log(depth / wanted)) - slack;
      }
    }
  });
  return scale * std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace terrazzo::train
