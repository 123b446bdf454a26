// How a frame differs from a photograph: L1, squared error and SSIM, and the gradient of the loss.
#pragma once

#include <vector>

#include "terrazzo/io/photo.h"
#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/train/cpu/losses/photo_loss_tile.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// Keeps its working memory from call to call. Its results do not depend on the number of threads.
class PhotoLoss {
 public:
  // `drawn` is RGBA over black. Its colour is multiplied by `gain`, and both images are put over `background`.
  // `gradient`, unless it is null, gets that over `drawn` of a loss whose sums are divided by all the image's values.
  PhotoScore compare(const FloatImage& drawn, const Photo& photo, const Vec3& gain, const Vec3& background,
                     FloatImage* gradient);

 private:
  Buffer<TilePlanes> planes_;  // one a worker
  std::vector<TileSums> sums_;
};

}  // namespace terrazzo::train
