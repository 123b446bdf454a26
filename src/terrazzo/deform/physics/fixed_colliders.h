// Colliders that never move, shared by the bodies of a scene, so that a body pays only for those near it.
#pragma once

#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

class FixedColliders {
 public:
  // Each must be a mesh without a deformation.
  explicit FixedColliders(std::vector<Instance> colliders);

  const std::vector<Instance>& all() const { return colliders_; }

  // Returns the indices of those whose bounds overlap a box in the world.
  std::vector<size_t> near(const Box& box) const;

 private:
  std::vector<Instance> colliders_;
  std::vector<Box> bounds_;
};

}  // namespace terrazzo
