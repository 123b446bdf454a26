// Collision detection between a body and the floor and colliders, for one step. A probe is a point of the body that
// collides.
#pragma once

#include <map>
#include <memory>

#include "terrazzo/deform/physics/physics.h"
#include "terrazzo/geometry/ray_caster.h"

namespace terrazzo::physics {

// Until the step ends, the probe stays on the front of this plane.
struct Contact {
  uint32_t probe;
  Vec3d point;
  Vec3d normal;
  Vec3d travel;  // of the plane, during the step
};

// A collider need not be closed, so it has no inside to test for. Each probe instead remembers, in `clear`, its last
// position that had not crossed a collider.
struct Probe {
  Vec3d position;
  Vec3d clear;
  Vec3d travel;  // its predicted displacement during the step
};

class Collisions {
 public:
  // Points are relative to `origin`, and stay `thickness` away from everything.
  Collisions(const Vec3d& origin, double thickness) : origin_(origin), thickness_(thickness) {}

  std::vector<Contact> beginStep(const Surroundings& now, const Surroundings& next, std::span<const Probe> probes);

  // Returns the new `clear` of a probe that has moved to `position`. Call it after beginStep() for the same step.
  Vec3d clearAfterStep(const Vec3d& clear, const Vec3d& position) const;

 private:
  // A collider's mesh with its matrix's stretch baked in, so that distances are true. It is reused while the motion is
  // rigid.
  struct Shape {
    SharedModel mesh;
    Mat3d stretch{1};
    Box box;
    std::shared_ptr<const RayCaster> caster;  // made when something comes near
  };
  struct Obstacle {
    const RayCaster* caster;
    Mat4d fromShapeNow;
    Mat4d fromShapeNext;
    Mat4d shapeFromNow;
    Mat4d shapeFromNext;
  };

  void findObstacles(const Surroundings& now, const Surroundings& next, const Box& swept);
  void addIfNear(Shape& shape, const Mat4d& before, const Instance& collider, const Box& swept);
  void addContacts(const Obstacle& obstacle, uint32_t index, const Probe& probe, std::vector<Contact>& contacts) const;

  Vec3d origin_;
  double thickness_;
  std::vector<Shape> shapes_;            // one per collider
  std::map<size_t, Shape> fixedShapes_;  // of the fixed colliders that have come near
  std::vector<Obstacle> obstacles_;
};

}  // namespace terrazzo::physics
