// The smooth L1 loss of "Mesh-Learner": e^2 / 2 for an error e of up to 1, and |e| - 1/2 beyond.
#pragma once

#include "terrazzo/io/photo.h"

namespace terrazzo::train {

struct SmoothL1 {
  double mean = 0;  // over all the image's values
  Vec3d gainGradient{0};
};

// The images are composited as for PhotoLoss. `gradient` receives the gradient of the sum over the pixels, with 0 for
// alpha.
SmoothL1 smoothL1(const FloatImage& drawn, const Photo& photo, const Vec3& gain, const Vec3& background,
                  FloatImage& gradient);

}  // namespace terrazzo::train
