#include "terrazzo/train/shrink/viewpoints.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/cube_faces.h"
#include "terrazzo/io/photo.h"
#include "terrazzo/scene/outline.h"
#include "terrazzo/scene/surface/rooms.h"
#include "terrazzo/train/settings.h"
#include "terrazzo/train/views/camera_neighbours.h"

namespace terrazzo::train {
namespace {

Vec3d inUnitCube(Random& random) { return 2.0 * Vec3d(Vec3{random.unit(), random.unit(), random.unit()}) - 1.0; }

// Returns a direction whose height along `up` is evenly spread from `lowest` to `highest`.
Vec3d directionBetween(const Vec3d& up, double lowest, double highest, Random& random) {
  const double height = glm::mix(lowest, highest, double{random.unit()});
  const double angle = 2 * std::numbers::pi * random.unit();
  const Vec3d side = anyPerpendicular(up);
  return height * up +
         std::sqrt(1 - height * height) * (std::cos(angle) * side + std::sin(angle) * glm::cross(up, side));
}

std::vector<Camera> pinholesFor(std::span<const Camera> cameras) {
  constexpr int kFaceSide = 640;
  std::vector<Camera> pinholes;
  for (Camera camera : cameras) {
    camera.validate();
    if (camera.lens.seesAround()) {
      std::ranges::copy(cubeFaces(camera, kFaceSide), std::back_inserter(pinholes));
    } else if (camera.lens.projection != Projection::Orthographic) {
      camera.lens = {};
      const double longest = std::max(camera.width, camera.height);
      pinholes.push_back(reducedCamera(camera, std::max(1.0, longest / TrainSettings::kDefaultLongestSide)));
    }
  }
  return pinholes;
}

}  // namespace

std::vector<Camera> camerasAbout(std::span<const Camera> given, size_t count, Random random) {
  constexpr size_t kPartners = 3;
  constexpr double kJitter = 0.2;  // of the distance between the two
  const std::vector<Camera> pinholes = pinholesFor(given);
  std::vector<Camera> cameras;
  for (size_t i = 0; i < count && !pinholes.empty(); ++i) {
    const size_t own = count <= pinholes.size() ? i * pinholes.size() / count : i % pinholes.size();
    const Camera& from = pinholes[own];
    Camera& camera = cameras.emplace_back(from);
    if (i < pinholes.size() && (count > 2 * pinholes.size() || i % 2 == 0)) continue;
    const std::vector<CameraNeighbour> others =
        nearestCameras(pinholes, std::identity(), own, kPartners,
                       [](const CameraNeighbour& other) { return other.cosine > 0 && other.distance > 0; });
    if (others.empty()) continue;
    const CameraNeighbour& partner = others[random.next() % others.size()];
    const Camera& to = pinholes[partner.index];
    const double share = random.unit();
    camera.position = glm::mix(from.position, to.position, share) + kJitter * partner.distance * inUnitCube(random);
    camera.worldFromCamera =
        glm::mat3_cast(glm::slerp(glm::quat_cast(from.worldFromCamera), glm::quat_cast(to.worldFromCamera), share));
  }
  return cameras;
}

std::vector<Camera> camerasAround(std::span<const Instance> instances, const Vec3d& up,
                                  std::optional<Viewpoint> viewpoint, size_t count, int side, Random random) {
  constexpr double kOutsideAngle = 0.8;  // the fields of view, in radians
  constexpr double kInsideAngle = 1.3;
  constexpr size_t kViewsPerLowView = 8;
  const std::vector<Vec3d> outline = outlinePoints(instances);
  Box bounds;
  for (const Vec3d& point : outline) bounds.add(point);
  if (bounds.empty() || bounds.min == bounds.max) return {};
  double radius = 0;
  for (const Vec3d& point : outline) radius = std::max(radius, glm::distance(point, bounds.center()));
  const Box ample{bounds.min - radius / 5, bounds.max + radius / 5};
  const std::vector<Vec3d> rooms =
      viewpoint == Viewpoint::Outside
          ? std::vector<Vec3d>()
          : surface::findInteriorViewpoints({instances, ample}, bounds, viewpoint == Viewpoint::Inside);

  std::vector<Camera> cameras;
  for (size_t i = 0; i < count; ++i) {
    const bool isRare = i % kViewsPerLowView == 0;
    if (!rooms.empty() && (!isRare || viewpoint == Viewpoint::Inside)) {
      const Vec3d& eye = rooms[random.next() % rooms.size()];
      cameras.push_back(
          Camera::lookAt(eye, eye + directionBetween(up, -0.9, 0.9, random), up, kInsideAngle, side, side));
      continue;
    }
    const Vec3d target = bounds.center() + inUnitCube(random) * bounds.size() / 6.0;
    const Vec3d outward =
        isRare && rooms.empty() ? directionBetween(up, -0.98, 0, random) : directionBetween(up, 0, 0.95, random);
    const double distance = radius * glm::mix(1.3, 2.4, double{random.unit()});
    cameras.push_back(Camera::lookAt(target + distance * outward, target, up, kOutsideAngle, side, side));
  }
  return cameras;
}

}  // namespace terrazzo::train
