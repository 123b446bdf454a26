#include "terrazzo/scene/sensors/camera_rays.h"

#include <cassert>

#include "terrazzo/core/parallel.h"

namespace terrazzo::sensors {
namespace {

void forEachIndex(size_t count, const auto& visit) {
  constexpr size_t kPixelsPerTask = 4096;
  parallelRanges(count, kPixelsPerTask, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) visit(index);
  });
}

}  // namespace

Ray CameraRays::rayThrough(const Vec2d& pixel) const {
  if (!optics_.sees(pixel)) return {camera_.position, Vec3d(kNotANumber)};
  const Ray own = optics_.rayThrough(pixel);
  return {camera_.position + camera_.worldFromCamera * own.origin, camera_.worldFromCamera * own.direction};
}

Vec3d CameraRays::project(const Vec3d& point) const {
  // A pose that was stored in floats is not quite a rotation, so its transpose would not undo rayThrough().
  const Vec3d own = glm::inverse(camera_.worldFromCamera) * (point - camera_.position);
  const double depth = optics_.depthOf(own);
  const Lens& lens = camera_.lens;
  const bool isOutside =
      lens.projection == Projection::Fisheye && glm::length(optics_.placeOf(own)) > lens.fieldOfView / 2;
  return {depth > 0 && !isOutside ? optics_.pixelOf(own) : Vec2d(kNotANumber), depth};
}

std::vector<Vec2d> pixelCenters(const Camera& camera) {
  std::vector<Vec2d> centers;
  centers.reserve(static_cast<size_t>(camera.width) * camera.height);
  for (int y = 0; y < camera.height; ++y) {
    for (int x = 0; x < camera.width; ++x) centers.emplace_back(x + 0.5, y + 0.5);
  }
  return centers;
}

RayArrays raysThrough(const Camera& camera, std::span<const Vec2d> pixels) {
  const CameraRays view(camera);
  RayArrays rays{std::vector<Vec3d>(pixels.size()), std::vector<Vec3d>(pixels.size())};
  forEachIndex(pixels.size(), [&](size_t index) {
    const Ray ray = view.rayThrough(pixels[index]);
    rays.origins[index] = ray.origin;
    rays.directions[index] = glm::normalize(ray.direction);
  });
  return rays;
}

Projections project(const Camera& camera, std::span<const Vec3d> points) {
  const CameraRays view(camera);
  Projections result{std::vector<Vec2d>(points.size()), std::vector<double>(points.size())};
  forEachIndex(points.size(), [&](size_t index) {
    const Vec3d projected = view.project(points[index]);
    result.pixels[index] = projected;
    result.depths[index] = projected.z;
  });
  return result;
}

std::vector<Vec3d> unproject(const Camera& camera, std::span<const Vec2d> pixels, std::span<const double> depths) {
  assert(pixels.size() == depths.size());
  const CameraRays view(camera);
  std::vector<Vec3d> points(pixels.size(), Vec3d(kNotANumber));
  forEachIndex(pixels.size(), [&](size_t index) {
    if (!(depths[index] > 0 && depths[index] < kInfinity)) return;
    const Ray ray = view.rayThrough(pixels[index]);
    points[index] = ray.origin + ray.direction * depths[index];
  });
  return points;
}

}  // namespace terrazzo::sensors
