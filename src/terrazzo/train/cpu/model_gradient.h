// Turns the gradients of packed splats into those of a model's own values.
#pragma once

#include <algorithm>

#include "terrazzo/model/model.h"
#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/prepared/groups.h"

namespace terrazzo::train {

template <Splats Kind>
Kind zerosLike(const Kind& splats, int shDegree) {
  Kind zeros{.shDegree = shDegree};
  zeros.resize(splats.size());
  if constexpr (std::is_same_v<Kind, Gaussians>) {
    std::ranges::fill(zeros.rotations, Quat(0, 0, 0, 0));
  } else {
    std::ranges::fill(zeros.sigmas, 0);
  }
  return zeros;
}

// Each sets all but the opacity and the SH of one splat in `gradients`. It returns the gradient with respect to a
// linear map of that splat about its centre, at the identity.
Mat3d setShapeGradient(const cpu::SplatGradient& group, size_t lane, const Gaussians& splats, size_t splat,
                       Gaussians& gradients);
Mat3d setShapeGradient(const cpu::SplatGradient& group, size_t lane, const TriangleSplats& splats, size_t splat,
                       TriangleSplats& gradients);

}  // namespace terrazzo::train
