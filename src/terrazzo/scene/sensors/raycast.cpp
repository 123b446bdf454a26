#include "terrazzo/scene/sensors/raycast.h"

#include <fmt/format.h>

#include <numbers>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/sensors/camera_rays.h"

namespace terrazzo::sensors {
namespace {

void validateRays(std::span<const Vec3d> origins, std::span<const Vec3d> directions, const Range& range) {
  if (!(range.min >= 0 && range.min < range.max))
    throw Error("the minimum range must be 0 or more, and less than the maximum range");
  if (origins.size() != 1 && origins.size() != directions.size())
    throw Error("rays need either one shared origin or one origin each");
  for (size_t ray = 0; ray < origins.size(); ++ray) {
    if (glm::any(glm::isinf(origins[ray]))) throw Error(fmt::format("the origin of ray {} is infinite", ray));
  }
  for (size_t ray = 0; ray < directions.size(); ++ray) {
    const double length = glm::length(directions[ray]);
    if (length == 0 || std::isinf(length)) throw Error(fmt::format("the direction of ray {} is zero or infinite", ray));
  }
}

}  // namespace

Hits raycast(std::span<const Instance> instances, std::span<const Vec3d> origins, std::span<const Vec3d> directions,
             const Range& range, const ProgressListener& listener) {
  validateRays(origins, directions, range);
  const Tracer tracer(instances);
  const size_t count = directions.size();
  Hits hits{std::vector<float>(count, kInfinity), std::vector<uint32_t>(count), std::vector(count, Vec3(0)),
            std::vector(count, Vec3d(kNotANumber))};
  forEachRay(count, listener, [&](size_t index, Fragments& scratch) {
    const Ray ray{origins[origins.size() == 1 ? 0 : index], glm::normalize(directions[index])};
    const std::optional<Hit> hit = tracer.trace(ray, range, true, scratch);
    if (!hit) return;
    hits.distances[index] = hit->fragment.distance;
    hits.ids[index] = instances[hit->fragment.target].id;
    hits.normals[index] = hit->normal;
    hits.points[index] = ray.origin + ray.direction * double{hit->fragment.distance};
  });
  return hits;
}

Hits scanWithLidar(const Scene& scene, double time, const Mat4d& worldFromSensor, std::span<const Vec3d> pattern,
                   const Range& range, const ProgressListener& listener) {
  const Mat3d turn = orthogonalFactor(Mat3d(worldFromSensor));
  const Mat3d rest = Mat3d(worldFromSensor) - turn;
  if (!(glm::length(rest[0]) + glm::length(rest[1]) + glm::length(rest[2]) < 1e-2) || glm::determinant(turn) < 0)
    throw Error("a lidar's pose must be a rotation and a translation, with no scale, shear or mirroring");
  const Vec3d position(worldFromSensor[3]);
  // Streamed objects take the levels that would suit this panorama.
  constexpr int kRows = 1024;
  const Camera around{.width = 2 * kRows,
                      .height = kRows,
                      .focal = Vec2d(kRows / std::numbers::pi),
                      .principal = {kRows, kRows / 2},
                      .position = position,
                      .lens = {.projection = Projection::Equirectangular}};
  std::vector<Vec3d> directions(pattern.size());
  std::ranges::transform(pattern, directions.begin(), [&](const Vec3d& direction) { return turn * direction; });
  Hits hits = raycast(scene.drawList(time, around).instances, {&position, 1}, directions, range, listener);
  for (Vec3d& point : hits.points) point = (point - position) * turn;
  for (Vec3& normal : hits.normals) normal = Vec3d(normal) * turn;
  return hits;
}

std::vector<Vec3d> spinningPattern(std::span<const double> elevations, int columns) {
  if (columns < 1 || columns > kMaxLidarColumns)
    throw Error(fmt::format("a lidar must have from 1 to {} columns", kMaxLidarColumns));
  std::vector<Vec3d> directions;
  directions.reserve(elevations.size() * columns);
  for (const double degrees : elevations) {
    if (!(std::abs(degrees) <= 90)) throw Error("an elevation must be from -90 to 90 degrees");
    const double up = glm::radians(degrees);
    for (int column = 0; column < columns; ++column) {
      const double azimuth = 2 * std::numbers::pi * column / columns;
      directions.emplace_back(std::cos(up) * std::cos(azimuth), std::cos(up) * std::sin(azimuth), std::sin(up));
    }
  }
  return directions;
}

}  // namespace terrazzo::sensors
