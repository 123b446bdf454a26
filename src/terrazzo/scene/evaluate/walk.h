// How an object's state and id follow from the tree. Only scene/ uses this.
#pragma once

#include <functional>
#include <span>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

ObjectState stateOf(const SceneObject& object, const ObjectState& parent);

// What the objects of the scene that `object` includes have as their parent: its state, on their own clock.
ObjectState stateInside(const SceneObject& object, ObjectState state);

// The state that the objects of a scene have as their parent. Throws Error if the time is not finite.
ObjectState rootState(double time);

// How many ids an object takes, without those of its children.
uint32_t idCount(const SceneObject& object);

// One more than the highest id that any of the objects has as its own.
uint32_t firstFreeId(std::span<const SceneObject> objects);

// Visits every object, also those of included scenes. One without an asset has the id 0.
void walk(const Scene& scene, double time, const std::function<void(const PlacedObject&)>& visit);

}  // namespace terrazzo
