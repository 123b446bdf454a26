#include "terrazzo/scene/deform/deformer.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/deform/physics/fixed_colliders.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/evaluate/flipbook.h"

namespace terrazzo {
namespace {

// A collider that is posed has a new model whenever it is asked for.
bool areAlike(const Surroundings& a, const Surroundings& b) {
  const auto sameCollider = [](const Instance& first, const Instance& second) {
    return first.worldFromModel == second.worldFromModel &&
           (first.model == second.model ||
            std::get<Mesh>(*first.model).positions == std::get<Mesh>(*second.model).positions);
  };
  const bool haveSameFixed = a.fixedColliders == b.fixedColliders ||
                             (a.fixedColliders && b.fixedColliders &&
                              std::ranges::equal(a.fixedColliders->all(), b.fixedColliders->all(), sameCollider));
  return haveSameFixed && a.worldFromProxy == b.worldFromProxy && a.driven == b.driven && a.gravity == b.gravity &&
         a.floor == b.floor && std::ranges::equal(a.colliders, b.colliders, sameCollider);
}

}  // namespace

Deformer::Deformer(std::shared_ptr<const BoundModel> bound, const Deform& deform, const LoadOptions& loading)
    : bound_(std::move(bound)) {
  if (deform.flipbook || isNumbered(deform.to)) {
    targets_ =
        std::make_shared<const Flipbook>(deform.to, deform.flipbook.value_or(FlipbookOptions()), asShape(loading));
  } else if (!deform.to.empty()) {
    target_ = namingFile(deform.to, [&] { return bound_->verticesOf(loadAsset(deform.to, asShape(loading))); });
  }
  if (!deform.handles.empty()) solverFor(deform.handles);
  if (deform.physics) {
    for (size_t pin = 0; pin < deform.physics->pins.size(); ++pin)
      pointsHeldBy(deform.physics->pins[pin], "pins", pin, bound_->proxy->positions());
  }
}

Deformer::Deformer(std::shared_ptr<const BoundModel> bound, std::vector<Vec3> to)
    : bound_(std::move(bound)), target_(std::move(to)) {
  bound_->proxy->validatePose(target_);
}

std::optional<size_t> Deformer::clipOf(const Deform& deform, const Playback& playback) const {
  const bool plays = deform.handles.empty() && deform.to.empty();
  return playback.clipOf(plays ? bound_->proxyAsset.get() : nullptr);
}

double Deformer::playingTime(const Deform& deform, const Playback& playback) const {
  if (const auto clip = clipOf(deform, playback)) return playback.duration(bound_->proxyAsset->clips[*clip].duration);
  return targets_ ? playback.duration(targets_->length(playback.repeat.value_or(Repeat::Loop))) : 0;
}

std::shared_ptr<const HandleSolver> Deformer::solverFor(std::span<const Handle> handles) const {
  const std::scoped_lock lock(solverMutex_);
  if (!solver_ || !solver_->hasRegionsOf(handles))
    solver_ = std::make_shared<const HandleSolver>(*bound_->proxy, handles);
  return solver_;
}

std::vector<Vec3> Deformer::posed(const Deform& deform, const Playback& playback, double time) const {
  if (!deform.handles.empty()) return solverFor(deform.handles)->solve(deform.handles, time, deform.iterations);
  const double clock = playback.clockAt(time);
  const Repeat repeat = playback.repeat.value_or(Repeat::Loop);
  if (const auto clip = clipOf(deform, playback)) {
    const Asset& asset = *bound_->proxyAsset;
    return bound_->verticesOf(asset.partsAt(*clip, repeatedTime(clock, asset.clips[*clip].duration, repeat)));
  }
  const std::vector<Vec3>& rest = bound_->proxy->positions();
  if (!targets_ && target_.empty()) return rest;
  std::vector<Vec3> vertices = target_;
  if (targets_) {
    vertices = namingFile(targets_->files()[targets_->indexAt(clock, repeat)],
                          [&] { return bound_->verticesOf(*targets_->frameAt(clock, repeat)); });
  }
  const double amount = deform.amount.at(time);
  for (size_t i = 0; i < rest.size(); ++i) vertices[i] = glm::mix(Vec3d(rest[i]), Vec3d(vertices[i]), amount);
  return vertices;
}

std::vector<Vec3> Deformer::driven(const Deform& deform, const Playback& playback, const Vec3d& up, double time) const {
  std::vector<Vec3> vertices = posed(deform, playback, time);
  for (size_t index = 0; index < deform.modifiers.size(); ++index) {
    try {
      applyModifier(deform.modifiers[index], time, up, bound_->proxy->usedPositions(), vertices);
    } catch (const Error& error) {
      throw Error(fmt::format("deform.modifiers[{}] cannot act: {}", index, error.what()));
    }
  }
  return vertices;
}

std::vector<Vec3> Deformer::simulated(const Physics& physics, const Simulation::World& world, double time) const {
  const std::scoped_lock lock(runMutex_);
  Surroundings start = world(0);
  if (!run_.simulation || run_.physics != physics || !areAlike(run_.start, start) ||
      !areAlike(run_.last, world(run_.lastTime))) {
    run_.simulation = std::make_unique<Simulation>(*bound_->proxy, physics, start);
    run_.physics = physics;
    run_.start = std::move(start);
  }
  run_.last = world(time);
  run_.lastTime = time;
  return run_.simulation->verticesAt(time, world);
}

}  // namespace terrazzo
