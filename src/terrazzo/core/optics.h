// Projects points in camera space to pixels, and pixels back to rays, through any lens.
#pragma once

#include "terrazzo/core/camera.h"

namespace terrazzo {

// The ray's point at a given depth is origin + direction * depth.
struct Ray {
  Vec3d origin;
  Vec3d direction;
};

class Optics {
 public:
  explicit Optics(const Camera& camera);

  // The distortion polynomial is used only up to this radius in the lens plane, which is a little outside the image or
  // where the polynomial starts to fold back. Beyond it, the distorted radius grows in proportion to the true one.
  double trustedRadius() const { return trustedRadius_; }

  // Projects a point to the lens plane, without distortion.
  Vec2d placeOf(const Vec3d& point) const;

  double depthOf(const Vec3d& point) const { return lens_.seesAround() ? glm::length(point) : point.z; }
  Vec2d pixelOf(const Vec3d& point) const { return distorted(placeOf(point)) * focal_ + principal_; }
  Ray rayThrough(const Vec2d& pixel) const;

  // Whether the pixel has a ray. Pixels outside a fisheye's circle have none.
  bool sees(const Vec2d& pixel) const;

 private:
  Vec2d distorted(const Vec2d& place) const;
  Vec2d undistortedPoint(const Vec2d& pixel) const;

  Lens lens_;
  Vec2d focal_;
  Vec2d principal_;
  bool distorts_;
  double trustedRadius_ = kInfinity;
};

}  // namespace terrazzo
