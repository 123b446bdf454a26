// Finds the plane of the ground among points, with RANSAC.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

struct GroundPlane {
  Vec3d point;
  Vec3d normal;  // of unit length, upwards

  double heightOf(const Vec3d& other) const { return glm::dot(other - point, normal); }
};

// The ground is a plane that `isPlausible` accepts, with many points within `tolerance` of it and few beneath it. So a
// table is the ground only if little is seen under it. `up` says roughly which side is the upper.
std::optional<GroundPlane> findGround(std::span<const Vec3d> points, const Vec3d& up, double tolerance,
                                      const std::function<bool(const GroundPlane&)>& isPlausible);

}  // namespace terrazzo
