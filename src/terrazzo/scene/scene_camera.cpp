#include "terrazzo/scene/scene_camera.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace terrazzo {
namespace {

// Cubic keyframes can overshoot, so values are clamped to those that make a valid camera.
Vec2d focalOf(const SceneCamera& camera) {
  constexpr double kLeast = 1e-9;
  constexpr double kPi = std::numbers::pi;
  const double fov = std::max(kLeast, glm::radians(camera.fovDegrees));
  switch (camera.projection) {
    case Projection::Orthographic:
      return Vec2d(camera.height / std::max(kLeast, camera.span));
    case Projection::Fisheye:
      return Vec2d(camera.height / fov);
    case Projection::Equirectangular:
      return {camera.width / (2 * kPi), camera.height / kPi};
    case Projection::Pinhole:
      break;
  }
  return Vec2d(camera.height / (2 * std::tan(std::min(fov, kPi - kLeast) / 2)));
}

}  // namespace

Camera SceneCamera::placed(const Mat4d& worldFromObject) const {
  // Right follows from the other two, so that a mirrored parent still gives a rotation.
  const Mat3d axes = orthogonalFactor(Mat3d(worldFromObject));
  const Vec3d down = -axes[1];
  const Vec3d forward = -axes[2];
  Camera camera{.width = width,
                .height = height,
                .focal = focal.value_or(focalOf(*this)),
                .principal = principal.value_or(Vec2d(width, height) / 2.0),
                .position = Vec3d(worldFromObject[3]),
                .worldFromCamera = Mat3d(glm::cross(down, forward), down, forward),
                .nearPlane = nearPlane,
                .lens = distortion};
  camera.lens.projection = projection;
  camera.lens.fieldOfView = glm::radians(circleDegrees);
  return camera;
}

}  // namespace terrazzo
