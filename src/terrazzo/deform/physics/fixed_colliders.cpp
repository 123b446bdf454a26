#include "terrazzo/deform/physics/fixed_colliders.h"

#include "terrazzo/core/boxes.h"

namespace terrazzo {

FixedColliders::FixedColliders(std::vector<Instance> colliders) : colliders_(std::move(colliders)) {
  for (const Instance& collider : colliders_)
    bounds_.push_back(boxAround(std::get<Mesh>(*collider.model).positions, collider.worldFromModel));
}

std::vector<size_t> FixedColliders::near(const Box& box) const {
  std::vector<size_t> indices;
  for (size_t index = 0; index < bounds_.size(); ++index) {
    if (overlap(bounds_[index], box)) indices.push_back(index);
  }
  return indices;
}

}  // namespace terrazzo
