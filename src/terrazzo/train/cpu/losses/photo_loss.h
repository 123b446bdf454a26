// The photometric loss: L1, squared error and SSIM between a frame and a photograph, and the loss's gradient.
#pragma once

#include <vector>

#include "terrazzo/io/photo.h"
#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/train/cpu/losses/photo_loss_tile.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// It keeps its working memory from call to call. Its results do not depend on the number of threads.
class PhotoLoss {
 public:
  // `drawn` is RGBA over black. Its colour is multiplied by `gain`, and both images are put over `background`. Unless
  // `gradient` is null, it receives the gradient with respect to `drawn`. For that, the loss's sums are divided by the
  // number of all the image's values, masked or not. `coverageWeight` is that of PhotoTarget, and its loss is in the
  // gradient but not in the score.
  PhotoScore compare(const FloatImage& drawn, const Photo& photo, const Vec3& gain, const Vec3& background,
                     FloatImage* gradient, float coverageWeight = 0);

 private:
  Buffer<TilePlanes> planes_;  // one per worker
  std::vector<TileSums> sums_;
};

}  // namespace terrazzo::train
