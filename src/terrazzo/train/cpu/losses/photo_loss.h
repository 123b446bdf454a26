// How a frame differs from a photograph: L1, squared error and SSIM, and the gradient of the loss.
#pragma once

#include <vector>

#include "terrazzo/io/photo.h"
#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/train/cpu/losses/photo_loss_tile.h"

namespace terrazzo::train {

// Means over the channels and the pixels that the mask keeps.
struct PhotoScore {
  double l1 = 0;
  double squaredError = 0;
  double ssim = 1;  // over the windows that lie wholly in the image
  double pixels = 0;
  double windows = 0;
  Vec3d byGain{0};  // the gradient over the gain, if one was asked for

  double loss() const { return (1 - kSsimShare) * l1 + kSsimShare * (1 - ssim); }
  double psnr() const;  // at most 100
};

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
