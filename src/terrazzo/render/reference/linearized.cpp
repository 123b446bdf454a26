// The Jacobian comes from finite differences, so that it shares no algebra with the fast back ends.
#include "terrazzo/render/reference/linearized.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo::reference {
namespace {

constexpr double kStep = 1e-7;

Vec2d within(const Vec2d& place, double radius) { return place / std::max(1.0, glm::length(place) / radius); }

Vec2d atLeast(const Vec2d& across, double length, const Vec2d& fallback) {
  const double own = glm::length(across);
  return own >= length ? across : (own > 0 ? across / own : fallback) * length;
}

// Returns the point at which the Jacobian is evaluated, moved clear of where it grows without bound.
Vec3d linearizationPoint(const Camera& camera, const Optics& optics, const Vec3d& point) {
  const double clearance = kPoleClearance * glm::length(point);
  switch (camera.lens.projection) {
    case Projection::Pinhole: {
      const JacobianLimits limits(camera);
      const Vec2d place = optics.placeOf(point);
      const Vec2d tame =
          camera.lens.distorts() ? within(place, optics.trustedRadius()) : glm::clamp(place, limits.min, limits.max);
      return Vec3d(tame, 1) * point.z;
    }
    case Projection::Orthographic:
      break;
    case Projection::Fisheye:
      return {atLeast(Vec2d(point), clearance, {1, 0}), point.z};
    case Projection::Equirectangular: {
      const Vec2d level = atLeast({point.x, point.z}, clearance, {0, 1});
      return {level.x, point.y, level.y};
    }
  }
  return point;
}

}  // namespace

Linearized linearizedAt(const Camera& camera, const Optics& optics, const Vec3d& point) {
  const Lens& lens = camera.lens;
  if (lens.projection == Projection::Orthographic) return {{camera.focal.x, 0, 0}, {0, camera.focal.y, 0}};
  const Vec3d at = linearizationPoint(camera, optics, point);
  if (lens.isPlainPinhole()) {
    return {Vec3d(1, 0, -at.x / at.z) * (camera.focal.x / at.z), Vec3d(0, 1, -at.y / at.z) * (camera.focal.y / at.z)};
  }
  const Vec2d place = within(optics.placeOf(at), optics.trustedRadius());
  const double step = kStep * glm::length(at);
  Linearized result{};
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3d offset = Mat3d(step)[axis];
    Vec2d moved = optics.placeOf(at + offset) - optics.placeOf(at - offset);
    moved.x = std::remainder(moved.x, 2 * std::numbers::pi);  // across the seam of a panorama
    const Vec2d change = (lens.distorted(place + moved / 2.0) - lens.distorted(place - moved / 2.0)) * camera.focal;
    result.column[axis] = change.x / (2 * step);
    result.row[axis] = change.y / (2 * step);
  }
  return result;
}

}  // namespace terrazzo::reference
