#include "terrazzo/train/cpu/losses/photo_loss.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::train {

PhotoScore PhotoLoss::compare(const FloatImage& drawn, const Photo& photo, const Vec3& gain, const Vec3& background,
                              FloatImage* gradient, float coverageWeight) {
  if (gradient != nullptr) gradient->resize(drawn.width, drawn.height, 4);
  const Comparison images{drawn, photo.color, photo.mask, gain, background, gradient, coverageWeight};
  const int across = (drawn.width + kTileWidth - 1) / kTileWidth;
  sums_.resize(static_cast<size_t>(across) * ((drawn.height + kTileHeight - 1) / kTileHeight));
  planes_.makeRoom(threadCount());
  parallelTasks(sums_.size(), [&](size_t tile, int worker) {
    const cpu::NoDenormals noDenormals;
    const auto index = static_cast<int>(tile);
    sums_[tile] = compareTile(images, index % across * kTileWidth, index / across * kTileHeight, planes_[worker]);
  });

  PhotoScore score;
  double dissimilarity = 0;
  for (const TileSums& sums : sums_) {
    score.pixels += sums.pixels;
    score.windows += sums.windows;
    score.l1 += sums.l1;
    score.squaredError += sums.squares;
    score.gainGradient += Vec3d(sums.gainGradient);
    dissimilarity += sums.dissimilarity;
  }
  score.l1 /= 3 * std::max(score.pixels, 1.0);
  score.squaredError /= 3 * std::max(score.pixels, 1.0);
  score.ssim = 1 - dissimilarity / (3 * std::max(score.windows, 1.0));
  return score;
}

}  // namespace terrazzo::train
