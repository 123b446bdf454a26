// The loss of "Mesh-Learner": half the square of an error up to 1, and its size less a half beyond.
#pragma once

#include "terrazzo/io/photo.h"

namespace terrazzo::train {

struct SmoothL1 {
  double mean = 0;  // over all the image's values
  Vec3d gainGradient{0};
};

// The images are put together as for PhotoLoss. `gradient` gets that of the sum over the pixels, with none for alpha.
SmoothL1 smoothL1(const FloatImage& drawn, const Photo& photo, const Vec3& gain, const Vec3& background,
                  FloatImage& gradient);

}  // namespace terrazzo::train
