#include "terrazzo/train/cpu/losses/surface_loss.h"

#include <numeric>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {

double surfaceLoss(const Frame& frame, const Camera& camera, const ByteImage& mask, const LossWeights& weights,
                   FloatImage& gradient) {
  constexpr size_t kRowsPerTask = 16;
  const Vec2 scales = Vec2d(weights.distortion, weights.normal) / static_cast<double>(frame.depth.values.size());
  gradient.resize(camera.width, camera.height, 4);
  std::vector<double> sums(camera.height);
  parallelRanges(camera.height, kRowsPerTask, [&](size_t begin, size_t end) {
    for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y)
      sums[y] = surfaceLossOfRow(frame, camera, mask, scales, y, gradient);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace terrazzo::train
