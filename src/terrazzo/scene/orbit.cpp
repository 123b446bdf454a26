#include "terrazzo/scene/orbit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/scene/outline.h"

namespace terrazzo {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
constexpr double kFieldOfView = 35 * kDegree;  // across the shorter side of the image
constexpr double kFirstAzimuth = 35 * kDegree;
constexpr double kElevation = 20 * kDegree;
constexpr double kFill = 0.9;  // of the image's side; the rest is a margin

// Columns are right, up and front. Models face +Z if Y is vertical, as in glTF, and -Y otherwise, as in Blender.
Mat3d worldFromUpright(const Vec3d& anyUp) {
  const Vec3d up = glm::normalize(anyUp);
  const Vec3d front = std::abs(up.y) > 0.7 ? Vec3d(0, 0, 1) : Vec3d(0, -1, 0);
  const Vec3d right = glm::normalize(glm::cross(up, front));
  return {right, up, glm::cross(right, up)};
}

// Cameras that are turned as the orbit needs, and all stand at the origin.
std::vector<Camera> turnedCameras(const Orbit& orbit) {
  const double tallness = std::max(1.0, static_cast<double>(orbit.height) / orbit.width);
  const double verticalFov = 2 * std::atan(std::tan(kFieldOfView / 2) * tallness);
  const Mat3d upright = worldFromUpright(orbit.up);
  std::vector<Camera> cameras;
  for (int view = 0; view < orbit.views; ++view) {
    const double azimuth = kFirstAzimuth + 2 * std::numbers::pi * view / orbit.views;
    const Vec3d toEye = upright * Vec3d(std::sin(azimuth), std::tan(kElevation), std::cos(azimuth));
    cameras.push_back(Camera::lookAt(Vec3d(0), -toEye, orbit.up, verticalFov, orbit.width, orbit.height));
  }
  return cameras;
}

// Where to stand, from `pivot` and in a camera's own frame, so that every camera sees every point.
// Each side of the view is a plane that is slid inwards until it touches a point.
Vec3d nearestStance(std::span<const Vec3d> points, const Vec3d& pivot, std::span<const Camera> cameras) {
  const Vec2d slope = kFill * cameras.front().principal / cameras.front().focal;
  Vec2d high(-kInfinity);
  Vec2d low(kInfinity);
  for (const Camera& camera : cameras) {
    const Mat3d cameraFromWorld = glm::transpose(camera.worldFromCamera);
    for (const Vec3d& point : points) {
      const Vec3d seen = cameraFromWorld * (point - pivot);
      high = glm::max(high, Vec2d(seen) - slope * seen.z);
      low = glm::min(low, Vec2d(seen) + slope * seen.z);
    }
  }
  if (cameras.size() > 1) {  // the axis of an orbit stays in the middle of the image
    high.x = std::max(high.x, -low.x);
    low.x = -high.x;
  }
  const Vec2d distance = (high - low) / (2.0 * slope);
  return {(high + low) / 2.0, -std::max(distance.x, distance.y)};
}

}  // namespace

std::vector<Camera> orbitCameras(std::span<const Instance> instances, const Orbit& orbit) {
  std::vector<Camera> cameras = turnedCameras(orbit);
  if (cameras.empty()) return cameras;

  const std::vector<Vec3d> points = outlinePoints(instances);
  Box box;
  for (const Vec3d& point : points) box.add(point);
  const Vec3d pivot = box.empty() ? Vec3d(0) : box.center();
  const bool hasSize = !box.empty() && glm::length(box.size()) > 0;
  const Vec3d stance = hasSize ? nearestStance(points, pivot, cameras) : Vec3d(0, 0, -1);
  for (Camera& camera : cameras) camera.position = pivot + camera.worldFromCamera * stance;
  return cameras;
}

}  // namespace terrazzo
