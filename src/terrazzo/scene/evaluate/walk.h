// Traverses the scene's tree, and derives each object's inherited state and id. Only scene/ uses this.
#pragma once

#include <functional>
#include <span>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

ObjectState stateOf(const SceneObject& object, const ObjectState& parent);

// Returns the parent state for the objects of the scene that `object` includes: its own state, with the time of the
// included scene.
ObjectState stateInside(const SceneObject& object, ObjectState state);

// Returns the parent state for the top-level objects of a scene. Throws Error if the time is not finite.
ObjectState rootState(double time);

// How many ids an object takes, without those of its children.
uint32_t idCount(const SceneObject& object);

// One more than the highest id that any of the objects has as its own.
uint32_t firstFreeId(std::span<const SceneObject> objects);

// The way from the top of a scene to one of its objects, which gives that object's state without a walk.
struct Lineage {
  struct Step {
    const SceneObject* object;
    bool goesInside = false;  // on to the scene that the object includes, and not to its children
  };
  std::vector<Step> steps;
  const Scene* scene = nullptr;  // the scene that defines the object

  const SceneObject& object() const { return *steps.back().object; }

  // The result has the id 0.
  PlacedObject at(double time) const;
};

// Visits the lineage of every object, in the order of walk().
void forEachLineage(const Scene& scene, const std::function<void(const Lineage&)>& visit);

// Visits every object, also those of included scenes. One without an asset has the id 0.
void walk(const Scene& scene, double time, const std::function<void(const PlacedObject&)>& visit);

}  // namespace terrazzo
