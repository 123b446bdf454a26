// Bounding boxes of Gaussian splats.
#pragma once

#include "terrazzo/model/gaussians.h"

namespace terrazzo {

// Grows `box` to hold each splat out to `deviations` standard deviations.
inline void enclose(const Gaussians& splats, double deviations, Box& box) {
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    const Mat3d axes = splats.axes(splat);
    const Vec3d reach = deviations * glm::sqrt(axes[0] * axes[0] + axes[1] * axes[1] + axes[2] * axes[2]);
    box.add(Vec3d(splats.positions[splat]) - reach);
    box.add(Vec3d(splats.positions[splat]) + reach);
  }
}

}  // namespace terrazzo
