#include "terrazzo/train/cpu/losses/photo_loss.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"
#include "terrazzo/train/methods/loss_totals.h"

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

  PhotoTotals totals;
  for (const TileSums& sums : sums_) {
    totals.pixels += sums.pixels;
    totals.windows += sums.windows;
    totals.l1 += sums.l1;
    totals.squaredError += sums.squares;
    totals.gainGradient += Vec3d(sums.gainGradient);
    totals.dissimilarity += sums.dissimilarity;
  }
  return totals.score();
}

}  // namespace terrazzo::train
