#include "terrazzo/deform/physics/simulation.h"

#include <algorithm>
#include <utility>

#include "terrazzo/deform/physics/solver.h"

namespace terrazzo {

using physics::kStepsPerSecond;

struct Simulation::Record {
  Record(const Proxy& proxy, const Physics& physics, const Surroundings& start)
      : solver(proxy, physics, start), duration(physics.duration), kept{solver.firstState()}, latest(kept.front()) {
    constexpr double kKeptBytes = 64e6;
    const size_t bytes = (2 * latest.positions.size() + latest.clear.size()) * sizeof(Vec3d);
    stride = 1 + static_cast<size_t>(duration * kStepsPerSecond * static_cast<double>(bytes) / kKeptBytes);
  }

  const std::vector<Vec3d>& positionsAfter(size_t steps, const World& world) {
    if (steps + 1 == latestSteps && !previous.empty()) return previous;
    const size_t nearest = std::min(steps / stride, kept.size() - 1);
    if (latestSteps > steps || latestSteps < nearest * stride) {
      latest = kept[nearest];
      latestSteps = nearest * stride;
      previous.clear();
    }
    if (latestSteps == steps) return latest.positions;
    for (Surroundings now = world(static_cast<double>(latestSteps) / kStepsPerSecond); latestSteps < steps;) {
      Surroundings next = world(static_cast<double>(latestSteps + 1) / kStepsPerSecond);
      physics::State state = latest;  // so that an error leaves the record whole
      solver.step(state, now, next);
      previous = std::exchange(latest, std::move(state)).positions;
      if (++latestSteps == kept.size() * stride) kept.push_back(latest);
      now = std::move(next);
    }
    return latest.positions;
  }

  physics::Solver solver;
  double duration;
  std::vector<physics::State> kept;  // after every `stride` steps
  size_t stride = 1;
  physics::State latest;
  size_t latestSteps = 0;
  std::vector<Vec3d> previous;  // the positions one step before the latest, or none
};

Simulation::Simulation(const Proxy& proxy, const Physics& physics, const Surroundings& start) {
  physics.validate();
  record_ = std::make_unique<Record>(proxy, physics, start);
}

Simulation::~Simulation() = default;

std::vector<Vec3> Simulation::verticesAt(double time, const World& world) {
  constexpr double kRounding = 1e-6;  // so that the time of a step needs no later one
  const double held = std::clamp(time, 0.0, record_->duration);
  Surroundings then = world(held);
  if (held == 0 || !std::isnormal(glm::determinant(then.worldFromProxy))) return std::move(then.driven);
  const auto steps = static_cast<size_t>(held * kStepsPerSecond + kRounding);
  const double share = held * kStepsPerSecond - static_cast<double>(steps);
  std::vector<Vec3d> positions = record_->positionsAfter(steps, world);
  if (share > kRounding) {
    const std::vector<Vec3d>& later = record_->positionsAfter(steps + 1, world);
    for (size_t i = 0; i < positions.size(); ++i) positions[i] = glm::mix(positions[i], later[i], share);
  }
  return record_->solver.vertices(positions, then.worldFromProxy);
}

}  // namespace terrazzo
