#include "terrazzo/core/optics.h"

#include <algorithm>
#include <cmath>

namespace terrazzo {

Optics::Optics(const Camera& camera)
    : lens_(camera.lens), focal_(camera.focal), principal_(camera.principal), distorts_(camera.lens.distorts()) {
  if (!distorts_) return;
  constexpr double kPastCorners = 1.3;
  constexpr double kMinSlope = 0.2;  // the lowest slope of the distorted radius against the true one
  constexpr int kSteps = 256;
  constexpr double kWidest = 4;  // times the radius that the image would need without distortion
  const Vec2d farthest = glm::max(glm::abs(principal_), glm::abs(Vec2d(camera.width, camera.height) - principal_));
  const double needed = kPastCorners * glm::length(farthest / focal_);
  const double step = kWidest * needed / kSteps;
  const Lens radialPart{.radial = lens_.radial, .divisor = lens_.divisor};
  double reached = 0;
  int steps = 1;
  for (; steps < kSteps && reached < needed; ++steps) {
    reached = radialPart.distorted({steps * step, 0}).x;
    if (!(radialPart.distorted({(steps + 1) * step, 0}).x - reached > kMinSlope * step)) break;
  }
  trustedRadius_ = steps * step;
}

Vec2d Optics::placeOf(const Vec3d& point) const {
  const Vec2d across(point);
  switch (lens_.projection) {
    case Projection::Pinhole:
      return across / point.z;
    case Projection::Orthographic:
      return across;
    case Projection::Fisheye: {
      const double radius = glm::length(across);
      return (radius > 0 ? across / radius : Vec2d(1, 0)) * std::atan2(radius, point.z);
    }
    case Projection::Equirectangular:
      return {std::atan2(point.x, point.z), std::atan2(point.y, std::hypot(point.x, point.z))};
  }
  return across;
}

Ray Optics::rayThrough(const Vec2d& pixel) const {
  const Vec2d place = undistortedPoint(pixel);
  switch (lens_.projection) {
    case Projection::Pinhole:
      break;
    case Projection::Orthographic:
      return {Vec3d(place, 0), Vec3d(0, 0, 1)};
    case Projection::Fisheye: {
      const double angle = glm::length(place);
      return {Vec3d(0), Vec3d(angle > 0 ? place * (std::sin(angle) / angle) : place, std::cos(angle))};
    }
    case Projection::Equirectangular: {
      const double level = std::cos(place.y);
      return {Vec3d(0), Vec3d(level * std::sin(place.x), std::sin(place.y), level * std::cos(place.x))};
    }
  }
  return {Vec3d(0), Vec3d(place, 1)};
}

bool Optics::sees(const Vec2d& pixel) const {
  return lens_.projection != Projection::Fisheye || glm::length(undistortedPoint(pixel)) <= lens_.fieldOfView / 2;
}

Vec2d Optics::distorted(const Vec2d& place) const {
  if (!distorts_) return place;
  const double beyond = std::max(1.0, glm::length(place) / trustedRadius_);
  return lens_.distorted(place / beyond) * beyond;
}

// Newton's method, with each step halved until it helps.
Vec2d Optics::undistortedPoint(const Vec2d& pixel) const {
  const Vec2d target = (pixel - principal_) / focal_;
  if (!distorts_) return target;
  constexpr int kMaxSteps = 20;
  constexpr double kSmallestShare = 1e-3;
  constexpr double kProbe = 1e-7;
  constexpr double kCloseEnough = 1e-14;
  Vec2d place = target;
  Vec2d here = distorted(place);
  for (int i = 0; i < kMaxSteps && glm::distance(here, target) > kCloseEnough; ++i) {
    const glm::dmat2 change(distorted(place + Vec2d(kProbe, 0)) - here, distorted(place + Vec2d(0, kProbe)) - here);
    const Vec2d step = glm::inverse(change) * (target - here) * kProbe;
    double share = 1;
    Vec2d there = distorted(place + step);
    while (!(glm::distance(there, target) < glm::distance(here, target))) {
      share /= 2;
      if (share < kSmallestShare) return place;
      there = distorted(place + step * share);
    }
    place += step * share;
    here = there;
  }
  return place;
}

}  // namespace terrazzo
