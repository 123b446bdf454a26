// Goes between a camera's pixels and the world, through any lens. Depth is that of the depth layers. Whatever has no
// counterpart becomes NaN.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/optics.h"

namespace terrazzo::sensors {

inline constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

class CameraRays {
 public:
  explicit CameraRays(const Camera& camera) : camera_(camera), optics_(camera) {}

  // The point at a depth is origin + direction * depth. A pixel outside a fisheye's circle has no ray.
  Ray rayThrough(const Vec2d& pixel) const;

  // Returns the pixel and then the depth. A point behind the lens, or outside a fisheye's field, has only a depth.
  Vec3d project(const Vec3d& point) const;

 private:
  Camera camera_;
  Optics optics_;
};

// The centres of all the pixels, row by row.
std::vector<Vec2d> pixelCenters(const Camera& camera);

struct RayArrays {
  std::vector<Vec3d> origins;
  std::vector<Vec3d> directions;  // of unit length
};
RayArrays raysThrough(const Camera& camera, std::span<const Vec2d> pixels);

struct Projections {
  std::vector<Vec2d> pixels;
  std::vector<double> depths;
};
Projections project(const Camera& camera, std::span<const Vec3d> points);

// Takes a depth for each pixel. One that is not positive and finite gives no point.
std::vector<Vec3d> unproject(const Camera& camera, std::span<const Vec2d> pixels, std::span<const double> depths);

}  // namespace terrazzo::sensors
