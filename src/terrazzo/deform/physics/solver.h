// "XPBD: Position-Based Simulation of Compliant Constrained Dynamics", with one iteration in each of many substeps as
// in "Small Steps in Physics Simulation".
#pragma once

#include "terrazzo/deform/physics/body.h"
#include "terrazzo/deform/physics/collisions.h"
#include "terrazzo/deform/proxy.h"

namespace terrazzo::physics {

inline constexpr double kStepsPerSecond = 60;

// The whole state of the simulation between two steps. Positions are relative to where the proxy's origin was at time
// 0.
struct State {
  std::vector<Vec3d> positions;
  std::vector<Vec3d> velocities;
  std::vector<Vec3d> clear;  // Probe::clear of each probe
};

class Solver {
 public:
  // `proxy` must outlive it. Throws Error if a pin holds no vertex, or the body has no size.
  Solver(const Proxy& proxy, const Physics& physics, const Surroundings& start);

  State firstState() const;
  void step(State& state, const Surroundings& now, const Surroundings& next);

  // The proxy's vertices in its own frame.
  std::vector<Vec3> vertices(std::span<const Vec3d> positions, const Mat4d& worldFromProxy) const;

 private:
  // A pinned particle follows a vertex of Surroundings::driven.
  struct Pin {
    uint32_t particle;
    uint32_t vertex;
    Vec3d offset;  // in the frame of the proxy at rest; it turns with the vertex
  };

  WeldedMesh placed(const Surroundings& start) const;
  void addPins(const Surroundings& start);
  void aimPins(State& state, const Surroundings& next) const;
  std::vector<Contact> findContacts(const State& state, const Surroundings& now, const Surroundings& next);
  void solveLinks(std::span<Vec3d> positions) const;
  void solveVolumes(std::span<Vec3d> positions) const;
  void solveContact(const Contact& contact, double share, std::span<const Vec3d> before,
                    std::span<Vec3d> positions) const;
  void damp(std::span<Vec3d> velocities) const;

  const Proxy& proxy_;
  Physics physics_;
  Vec3d origin_;
  Body body_;
  std::vector<double> inverseMasses_;
  std::vector<Pin> pins_;
  int substeps_ = 1;
  double softness_ = 0;  // turns a compliance into that of one substep
  double thickness_ = 0;
  Collisions collisions_{Vec3d(0), 0};
};

}  // namespace terrazzo::physics
