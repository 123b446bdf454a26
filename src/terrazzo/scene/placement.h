// The transform of an object, relative to its parent.
#pragma once

#include <optional>

#include "terrazzo/core/maths.h"

namespace terrazzo {

struct Placement {
  Vec3d translation{0};
  Quatd rotation{1, 0, 0, 0};
  Vec3d scale{1};
  std::optional<Mat4d> matrix;  // any affine map, in place of the three above

  Mat4d parentFromObject() const { return matrix ? *matrix : composeTransform(translation, rotation, scale); }

  bool operator==(const Placement&) const = default;
};

}  // namespace terrazzo
