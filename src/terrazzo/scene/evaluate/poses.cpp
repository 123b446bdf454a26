#include "terrazzo/scene/evaluate/poses.h"

#include <algorithm>
#include <cassert>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/evaluate/flipbook.h"
#include "terrazzo/scene/file/subset_file.h"
#include "terrazzo/scene/surface/loaded_surface.h"

namespace terrazzo {
namespace {

// The id lets a body tell a collider from one step to the next.
void addCollider(const PhysicsIndex& index, size_t mesh, double time, bool evenIfHidden, Poses& poses,
                 std::vector<Instance>& colliders) {
  PlacedObject placed = index.meshes[mesh].at(time);
  placed.id = static_cast<uint32_t>(mesh + 1);
  if (placed.visible || evenIfHidden) poses.addInstances(placed, colliders);
}

void keepMeshes(std::vector<Instance>& instances) {
  std::erase_if(instances, [](const Instance& instance) { return !std::holds_alternative<Mesh>(*instance.model); });
}

bool isFixed(const Lineage& lineage) {
  const SceneObject& object = lineage.object();
  const auto moves = [](const Lineage::Step& step) {
    const ObjectKeyframes& keys = step.object->keyframes;
    return !(keys.translation.empty() && keys.rotation.empty() && keys.scale.empty() && keys.visible.empty());
  };
  return !object.frames && !object.deform && object.asset->clips.empty() && std::ranges::none_of(lineage.steps, moves);
}

// The result is in the frame of the object's own scene, so that all instances of that scene share one simulation.
Surroundings surroundingsOf(const SceneObject& object, const Deform& deform, const ScenePhysics& physics,
                            const PhysicsIndex& index, double time) {
  const Vec3d& up = index.up;
  Surroundings world{.driven = object.deformer->driven(deform, object.playback, object.asset->up, time),
                     .gravity = physics.gravity ? physics.gravity->at(time) : -kEarthGravity * up};
  if (physics.floor) world.floor = {up, *physics.floor};
  world.worldFromProxy = index.bodies.at(&object).at(time).worldFromObject;
  Poses poses;
  if (physics.colliders) {
    // A hidden object collides if it is named, so that a simple mesh can stand in for a capture.
    for (size_t mesh = 0; mesh < index.meshes.size(); ++mesh) {
      if (std::ranges::count(*physics.colliders, index.meshes[mesh].object().name) > 0)
        addCollider(index, mesh, time, true, poses, world.colliders);
    }
  } else {
    world.fixedColliders = index.fixed;
    for (const size_t mesh : index.unfixed) addCollider(index, mesh, time, false, poses, world.colliders);
  }
  keepMeshes(world.colliders);
  return world;
}

}  // namespace

PhysicsIndex::PhysicsIndex(const Scene& scene) : up(glm::normalize(scene.upDirection())) {
  const auto isMesh = [](const Asset::Part& part) { return std::holds_alternative<Mesh>(*part.model); };
  forEachLineage(scene, [&](const Lineage& path) {
    const SceneObject& object = path.object();
    if (object.deform && object.deform->physics) {
      bodies[&object] = path;
    } else if (object.asset && std::ranges::any_of(object.asset->parts, isMesh)) {
      meshes.push_back(path);
    }
  });
  // Fixed colliders are measured for each frame, where a body measures its own few only once.
  constexpr size_t kFewestToShare = 16;
  const bool shares = meshes.size() >= kFewestToShare && bodies.size() > 1;
  Poses poses;
  std::vector<Instance> colliders;
  for (size_t mesh = 0; mesh < meshes.size(); ++mesh) {
    if (shares && isFixed(meshes[mesh])) {
      addCollider(*this, mesh, 0, false, poses, colliders);
    } else {
      unfixed.push_back(mesh);
    }
  }
  keepMeshes(colliders);
  if (shares) fixed = std::make_shared<const FixedColliders>(std::move(colliders));
}

std::vector<Instance> Poses::deformedInstances(const PlacedObject& placed, const Deform& deform) {
  const SceneObject& object = placed.object;
  if (!object.deformer) throw Error("an object has a deform but no deformer; call loadDeformer() for it");
  const Deformer& deformer = *object.deformer;
  return namingFile(object.file, [&] {
    if (!deform.physics) {
      return deformer.bound().carriedTo(deformer.driven(deform, object.playback, object.asset->up, placed.time));
    }
    const PhysicsIndex& index = indices_.try_emplace(&placed.scene, placed.scene).first->second;
    const auto world = [&](double time) { return surroundingsOf(object, deform, *deform.physics, index, time); };
    return deformer.bound().carriedTo(deformer.simulated(*deform.physics, world, placed.time));
  });
}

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
  const SceneObject& object = placed.object;
  if (object.surface && !object.loadedSurface)
    throw Error("an object's surface is not loaded; call loadSurface() for it");
  const Parts& parts = partsOf(placed);
  for (const Asset::Part& part : parts) {
    Instance& instance = add(part.model, placed.worldFromObject * part.assetFromModel);
    if (object.loadedSubset) instance.mask = object.loadedSubset->masks.at(&part - parts.data());
    // The parts that a clip poses may have left the surface.
    if (object.surface && &parts == &object.asset->parts)
      instance.surface = object.loadedSurface->bindingOf(part.model, part.assetFromModel);
  }
}

}  // namespace terrazzo
