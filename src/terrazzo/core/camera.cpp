#include "terrazzo/core/camera.h"

#include <fmt/format.h>

#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/image.h"

namespace terrazzo {

Camera Camera::lookAt(const Vec3d& eye, const Vec3d& target, const Vec3d& up, double verticalFov, int width,
                      int height) {
  const Vec3d forward = glm::normalize(target - eye);
  Vec3d right = glm::cross(forward, glm::normalize(up));
  // Looking straight up or down leaves the roll undefined.
  if (glm::length(right) < 1e-9)
    right = glm::cross(forward, std::abs(forward.z) < 0.6 ? Vec3d(0, 0, -1) : Vec3d(0, 1, 0));
  right = glm::normalize(right);
  return {.width = width,
          .height = height,
          .focal = Vec2d(height / (2 * std::tan(verticalFov / 2))),
          .principal = Vec2d(width, height) / 2.0,
          .position = eye,
          .worldFromCamera = Mat3d(right, glm::cross(forward, right), forward)};
}

Camera Camera::resized(int newWidth, int newHeight) const {
  Vec2d scale(static_cast<double>(newHeight) / height);
  if (lens.projection == Projection::Equirectangular) scale.x = static_cast<double>(newWidth) / width;
  Camera result = *this;
  result.width = newWidth;
  result.height = newHeight;
  result.focal = focal * scale;
  result.principal = (principal - Vec2d(width, height) / 2.0) * scale + Vec2d(newWidth, newHeight) / 2.0;
  return result;
}

Camera Camera::stretched(int newWidth, int newHeight) const {
  const Vec2d scale = Vec2d(newWidth, newHeight) / Vec2d(width, height);
  Camera result = *this;
  result.width = newWidth;
  result.height = newHeight;
  result.focal *= scale;
  result.principal *= scale;
  return result;
}

Mat4d Camera::pose() const {
  Mat4d matrix(worldFromCamera);
  matrix[3] = Vec4d(position, 1);
  return matrix;
}

Mat4d Camera::cameraFromObject(const Mat4d& worldFromObject) const {
  Mat4d centered = worldFromObject;
  centered[3] -= Vec4d(position, 0);
  return Mat4d(glm::transpose(worldFromCamera)) * centered;
}

void Camera::validate() const {
  if (width < 1 || height < 1 || width > kMaxImageSide || height > kMaxImageSide) {
    throw Error(fmt::format("a camera is {}x{} pixels; each side must be from 1 to {}", width, height, kMaxImageSide));
  }
  if (!(focal.x > 0 && focal.y > 0) || !std::isfinite(focal.x + focal.y + principal.x + principal.y)) {
    throw Error("a camera's focal length must be positive, and its principal point finite");
  }
  if (!std::isfinite(glm::length(position)) || !(std::abs(glm::determinant(worldFromCamera) - 1) < 1e-3)) {
    throw Error("a camera's pose must be a rotation and a finite position");
  }
  if (!std::isfinite(glm::length(lens.distorted(Vec2d(0))))) throw Error("a lens's distortion must be finite");
  if (lens.distorts() && lens.projection != Projection::Pinhole && lens.projection != Projection::Fisheye) {
    throw Error("only a pinhole or a fisheye lens can have distortion");
  }
  if (!(lens.fieldOfView > 0 && lens.fieldOfView <= Lens().fieldOfView)) {
    throw Error("a fisheye's field of view must be over 0 and at most 360 degrees");
  }
  if (nearPlane && !(*nearPlane > 0)) throw Error("a camera's near plane must be positive");
}

}  // namespace terrazzo
