#include "terrazzo/scene/evaluate/poses.h"

#include <algorithm>
#include <cassert>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/evaluate/flipbook.h"
#include "terrazzo/scene/evaluate/walk.h"

namespace terrazzo {
namespace {

bool collides(const PlacedObject& placed, const ScenePhysics& physics) {
  const SceneObject& object = placed.object;
  if (!object.asset || (object.deform && object.deform->physics)) return false;
  // A hidden object collides if it is named, so that a simple mesh can stand in for a capture.
  const bool chosen = physics.colliders ? std::ranges::count(*physics.colliders, object.name) > 0 : placed.visible;
  const auto isMesh = [](const Asset::Part& part) { return std::holds_alternative<Mesh>(*part.model); };
  return chosen && std::ranges::any_of(object.asset->parts, isMesh);
}

// The result is in the frame of the object's own scene, so that all instances of that scene share one simulation.
Surroundings surroundingsOf(const SceneObject& object, const Deform& deform, const ScenePhysics& physics,
                            const Scene& scene, double time) {
  const Vec3d up = glm::normalize(scene.upDirection());
  Surroundings world{.driven = object.deformer->driven(deform, object.playback, object.asset->up, time),
                     .gravity = physics.gravity ? physics.gravity->at(time) : -kEarthGravity * up};
  if (physics.floor) world.floor = {up, *physics.floor};
  Poses poses;
  walk(scene, time, [&](const PlacedObject& placed) {
    if (&placed.object == &object) world.worldFromProxy = placed.worldFromObject;
    if (collides(placed, physics)) poses.addInstances(placed, world.colliders);
  });
  std::erase_if(world.colliders,
                [](const Instance& instance) { return !std::holds_alternative<Mesh>(*instance.model); });
  return world;
}

std::vector<Instance> deformedInstances(const PlacedObject& placed, const Deform& deform) {
  const SceneObject& object = placed.object;
  if (!object.deformer) throw Error("an object has a deform but no deformer; call loadDeformer() for it");
  const Deformer& deformer = *object.deformer;
  return namingFile(object.file, [&] {
    if (!deform.physics) {
      return deformer.bound().carriedTo(deformer.driven(deform, object.playback, object.asset->up, placed.time));
    }
    const auto world = [&](double time) { return surroundingsOf(object, deform, *deform.physics, placed.scene, time); };
    return deformer.bound().carriedTo(deformer.simulated(*deform.physics, world, placed.time));
  });
}

}  // namespace

const Poses::Parts& Poses::partsOf(const PlacedObject& placed) {
  const SceneObject& object = placed.object;
  const double clock = object.playback.clockAt(placed.time);
  const Repeat repeat = object.playback.repeat.value_or(Repeat::Loop);
  if (object.frames) {
    frame_ = object.frames->frameAt(clock, repeat);
    return frame_->parts;
  }
  const Asset& asset = *object.asset;
  const std::optional<size_t> clip = object.playback.clipOf(&asset);
  if (!clip) return asset.parts;
  const double time = repeatedTime(clock, asset.clips[*clip].duration, repeat);
  const auto [pose, isNew] = poses_.try_emplace({&asset, *clip, time});
  if (isNew) pose->second = asset.partsAt(*clip, time);
  return pose->second;
}

void Poses::addInstances(const PlacedObject& placed, std::vector<Instance>& instances) {
  assert(placed.object.asset);
  const auto add = [&](const SharedModel& model, const Mat4d& worldFromModel) -> Instance& {
    return instances.emplace_back(Instance{model, worldFromModel, placed.opacity, placed.id, placed.style});
  };
  if (const auto& deform = placed.object.deform) {
    for (const Instance& own : deformedInstances(placed, *deform)) {
      add(own.model, placed.worldFromObject).deformation = own.deformation;
    }
    return;
  }
  for (const Asset::Part& part : partsOf(placed)) add(part.model, placed.worldFromObject * part.assetFromModel);
}

}  // namespace terrazzo
