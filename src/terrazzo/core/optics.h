// Between points of a camera's frame and its pixels, through any lens.
#pragma once

#include "terrazzo/core/camera.h"

namespace terrazzo {

// Its point at a depth is origin + direction * depth.
struct Ray {
  Vec3d origin;
  Vec3d direction;
};

class Optics {
 public:
  explicit Optics(const Camera& camera);

  // A distortion's polynomial holds only so far from the axis, in the lens plane: to a little outside the image, or to
  // where it starts to fold back. Beyond, it goes on in proportion to the radius.
  double trustedRadius() const { return trustedRadius_; }

  // Where a point is in the lens plane, before distortion.
  Vec2d placeOf(const Vec3d& point) const;

  double depthOf(const Vec3d& point) const { return lens_.seesAround() ? glm::length(point) : point.z; }
  Vec2d pixelOf(const Vec3d& point) const { return distorted(placeOf(point)) * focal_ + principal_; }
  Ray rayThrough(const Vec2d& pixel) const;

  // False outside a fisheye's circle.
  bool sees(const Vec2d& pixel) const;

 private:
  Vec2d distorted(const Vec2d& place) const;
  Vec2d placeUnder(const Vec2d& pixel) const;

  Lens lens_;
  Vec2d focal_;
  Vec2d principal_;
  bool distorts_;
  double trustedRadius_ = kInfinity;
};

}  // namespace terrazzo
