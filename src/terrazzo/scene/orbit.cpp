#include "terrazzo/scene/orbit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

constexpr double kDegree = std::numbers::pi / 180;
constexpr double kOutsideFieldOfView = 35 * kDegree;
constexpr double kInsideFieldOfView = 70 * kDegree;
constexpr double kFisheyeFieldOfView = 180 * kDegree;
constexpr double kWidestSubject = 140 * kDegree;  // through a lens that sees around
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

// The camera is at the origin, and not yet rotated. An orthographic lens gets its real scale later.
Camera cameraWithLens(const Orbit& orbit, Viewpoint viewpoint) {
  const Vec2d size(orbit.width, orbit.height);
  const double shorterSide = std::min(size.x, size.y);
  Camera camera{.width = orbit.width, .height = orbit.height, .principal = size / 2.0, .lens = {orbit.projection}};
  if (orbit.projection == Projection::Pinhole) {
    const double angle =
        orbit.fieldOfView.value_or(viewpoint == Viewpoint::Inside ? kInsideFieldOfView : kOutsideFieldOfView);
    if (!(angle > 0 && angle < std::numbers::pi))
      throw Error("a pinhole's field of view must be over 0 and under 180 degrees");
    camera.focal = Vec2d(shorterSide / (2 * std::tan(angle / 2)));
  } else if (orbit.projection == Projection::Fisheye) {
    camera.lens.fieldOfView = orbit.fieldOfView.value_or(kFisheyeFieldOfView);
    camera.focal = Vec2d(shorterSide / camera.lens.fieldOfView);
  } else if (orbit.fieldOfView) {
    throw Error("only a pinhole or a fisheye takes a field of view");
  } else {
    camera.focal = size / Vec2d(2 * std::numbers::pi, std::numbers::pi);
  }
  return camera;
}

std::vector<Camera> turnedCameras(const Orbit& orbit, Viewpoint viewpoint) {
  const Mat3d upright = worldFromUpright(orbit.up);
  const double rise = viewpoint == Viewpoint::Inside ? 0 : std::tan(kElevation);
  std::vector<Camera> cameras(std::max(orbit.views, 0), cameraWithLens(orbit, viewpoint));
  for (int view = 0; view < orbit.views; ++view) {
    const double azimuth = kFirstAzimuth + 2 * std::numbers::pi * view / orbit.views;
    const Vec3d toEye = upright * Vec3d(std::sin(azimuth), rise, std::cos(azimuth));
    cameras[view].worldFromCamera = Camera::lookAt(Vec3d(0), -toEye, orbit.up, 1, 1, 1).worldFromCamera;
  }
  return cameras;
}

// The sides of the narrowest view that holds every point for every camera, where they cross the pivot's depth.
// Each is a plane of the given slope that is slid inwards until it touches a point.
struct Window {
  Vec2d center;
  Vec2d halfSize;
};

Window tightestWindow(std::span<const Vec3d> points, const Vec3d& pivot, std::span<const Camera> cameras,
                      const Vec2d& slope) {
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
  return {(high + low) / 2.0, (high - low) / 2.0};
}

// These functions return the camera's offset from the pivot, in the camera's own frame.

Vec3d pinholeStance(std::span<const Vec3d> points, const Vec3d& pivot, std::span<const Camera> cameras) {
  const Vec2d slope = kFill * cameras.front().principal / cameras.front().focal;
  const Window window = tightestWindow(points, pivot, cameras, slope);
  const Vec2d distance = window.halfSize / slope;
  return {window.center, -std::max(distance.x, distance.y)};
}

// Sets the cameras' scale too.
Vec3d orthographicStance(std::span<const Vec3d> points, const Vec3d& pivot, double radius, std::span<Camera> cameras) {
  constexpr double kSmallestShare = 1e-3;  // of the radius, for a scene that is seen end on
  const Window window = tightestWindow(points, pivot, cameras, Vec2d(0));
  const Vec2d scale = kFill * cameras.front().principal / glm::max(window.halfSize, kSmallestShare * radius);
  for (Camera& camera : cameras) camera.focal = Vec2d(std::min(scale.x, scale.y));
  return {window.center, -2 * radius};
}

Vec3d wideStance(double radius, const Lens& lens) {
  return {0, 0, -radius / std::sin(std::min(kFill * lens.fieldOfView, kWidestSubject) / 2)};
}

// A panorama that is tilted has a wavy horizon.
void level(Camera& camera, const Vec3d& up) {
  const Vec3d right = camera.worldFromCamera[0];
  const Vec3d down = -glm::normalize(up);
  camera.worldFromCamera = {right, down, glm::cross(right, down)};
}

}  // namespace

std::vector<Camera> orbitCameras(std::span<const Vec3d> points, const Orbit& orbit) {
  const bool isPanorama = orbit.projection == Projection::Equirectangular;
  const Viewpoint viewpoint = orbit.viewpoint.value_or(isPanorama ? Viewpoint::Inside : Viewpoint::Outside);
  std::vector<Camera> cameras = turnedCameras(orbit, viewpoint);
  if (cameras.empty()) return cameras;

  Box box;
  for (const Vec3d& point : points) box.add(point);
  const Vec3d pivot = box.empty() ? Vec3d(0) : box.center();
  double radius = 0;
  for (const Vec3d& point : points) radius = std::max(radius, glm::distance(point, pivot));

  Vec3d stance(0, 0, -1);
  if (radius > 0 && orbit.projection == Projection::Pinhole) {
    stance = pinholeStance(points, pivot, cameras);
  } else if (radius > 0 && orbit.projection == Projection::Orthographic) {
    stance = orthographicStance(points, pivot, radius, cameras);
  } else if (radius > 0) {
    stance = wideStance(radius, cameras.front().lens);
  }
  if (viewpoint == Viewpoint::Inside) stance = Vec3d(0);
  for (Camera& camera : cameras) {
    camera.position = pivot + camera.worldFromCamera * stance;
    if (isPanorama) level(camera, orbit.up);
  }
  return cameras;
}

}  // namespace terrazzo
