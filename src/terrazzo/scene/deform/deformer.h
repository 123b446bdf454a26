// The run-time state of an object's `deform`: the files that it names, its binding, and its cached solver and
// simulation.
#pragma once

#include <mutex>

#include "terrazzo/deform/physics/simulation.h"
#include "terrazzo/scene/animation.h"
#include "terrazzo/scene/deform/bound_model.h"

namespace terrazzo {

class Flipbook;

// Make a new Deformer after changing the deform's `source`, `to` or `flipbook`. Its other fields may change between
// frames. A Deformer is thread-safe.
class Deformer {
 public:
  // Throws Error, also if a handle or a pin holds no vertex.
  Deformer(std::shared_ptr<const BoundModel> bound, const Deform& deform, const LoadOptions& loading = {});

  // Takes the target vertices from memory, not from a file. Throws Error unless there is a finite position for each
  // vertex of the proxy.
  Deformer(std::shared_ptr<const BoundModel> bound, std::vector<Vec3> to);

  const BoundModel& bound() const { return *bound_; }
  const std::shared_ptr<const BoundModel>& sharedBound() const { return bound_; }

  // The duration of the clip or flip-book that moves the proxy; 0 without one. Throws Error if the chosen clip is
  // missing.
  double playingTime(const Deform& deform, const Playback& playback) const;

  // The proxy's vertices without physics. Throws Error.
  std::vector<Vec3> driven(const Deform& deform, const Playback& playback, const Vec3d& up, double time) const;

  // The proxy's vertices with physics. The simulation restarts if the physics or the world has changed. The world is
  // compared only at time 0 and at the time of the last call.
  std::vector<Vec3> simulated(const Physics& physics, const Simulation::World& world, double time) const;

 private:
  struct Run {
    Physics physics;
    Surroundings start;
    double lastTime = 0;
    Surroundings last;
    std::unique_ptr<Simulation> simulation;
  };

  std::optional<size_t> clipOf(const Deform& deform, const Playback& playback) const;
  std::shared_ptr<const HandleSolver> solverFor(std::span<const Handle> handles) const;
  std::vector<Vec3> posed(const Deform& deform, const Playback& playback, double time) const;

  std::shared_ptr<const BoundModel> bound_;
  std::vector<Vec3> target_;
  std::shared_ptr<const Flipbook> targets_;

  mutable std::mutex solverMutex_;
  mutable std::shared_ptr<const HandleSolver> solver_;
  mutable std::mutex runMutex_;
  mutable Run run_;
};

}  // namespace terrazzo
