// Turns an object into instances, by evaluating its clip, flip-book or deformation. Only scene/ uses this.
#pragma once

#include <map>
#include <tuple>

#include "terrazzo/deform/physics/fixed_colliders.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// The objects of a scene that matter to a simulation. Each of its steps would otherwise walk past every other body.
struct PhysicsIndex {
  explicit PhysicsIndex(const Scene& scene);

  Vec3d up;
  std::map<const SceneObject*, Lineage> bodies;
  std::shared_ptr<const FixedColliders> fixed;  // null if there are too few to pay
  std::vector<size_t> unfixed;                  // the indices of the other meshes
  std::vector<Lineage> meshes;                  // the objects that a body may collide with
};

// Use one of these for all the objects of a frame. Objects that play the same clip at the same time share one pose.
class Poses {
 public:
  // The object must have an asset. Throws Error.
  void addInstances(const PlacedObject& placed, std::vector<Instance>& instances);

 private:
  using Parts = std::vector<Asset::Part>;

  // The result is valid until the next call.
  const Parts& partsOf(const PlacedObject& placed);

  std::vector<Instance> deformedInstances(const PlacedObject& placed, const Deform& deform);

  std::map<const Scene*, PhysicsIndex> indices_;
  std::shared_ptr<const Asset> frame_;
  std::map<std::tuple<const Asset*, size_t, double>, Parts> poses_;
};

}  // namespace terrazzo
