#include "terrazzo/scene/sensors/optical_flow.h"

#include "terrazzo/model/primitives.h"
#include "terrazzo/scene/sensors/camera_rays.h"
#include "terrazzo/scene/sensors/tracer.h"

namespace terrazzo::sensors {
namespace {

// A point counts as seen if the second ray ends on its object, and within this share of its distance. The depth of
// splats changes with the view.
constexpr double kMeshTolerance = 1e-4;
constexpr double kSplatTolerance = 0.05;

struct Sighting {
  Fragment fragment;
  Vec3d point;
};

// A scene as one camera sees it.
struct TracedView {
  const Camera& camera;
  CameraRays rays;
  Tracer tracer;

  std::optional<Sighting> at(const Vec2d& pixel, Fragments& scratch) const {
    const Ray ray = rays.rayThrough(pixel);
    const double length = glm::length(ray.direction);
    const Vec3d direction = ray.direction / length;
    const std::optional<Hit> hit =
        tracer.trace({ray.origin, direction}, {.min = camera.nearPlane.value_or(0) * length}, false, scratch);
    if (!hit) return std::nullopt;
    return Sighting{hit->fragment, ray.origin + direction * double{hit->fragment.distance}};
  }

  bool shows(const Vec2d& pixel, const Vec3d& point, const RayTarget& target, Fragments& scratch) const {
    if (pixel.x < 0 || pixel.y < 0 || pixel.x > camera.width || pixel.y > camera.height) return false;
    const std::optional<Sighting> seen = at(pixel, scratch);
    if (!seen || tracer.target(seen->fragment.target).instance().id != target.instance().id) return false;
    const double tolerance = target.isMesh() ? kMeshTolerance : kSplatTolerance;
    return glm::distance(seen->point, point) <= tolerance * seen->fragment.distance;
  }
};

// Returns where a point of one instance is on another. Two models correspond if they have as many primitives.
std::optional<Vec3d> carried(const Sighting& seen, const RayTarget& from, const Instance& to) {
  const Model& before = *from.instance().model;
  const Model& after = *to.model;
  Vec3d point = from.modelPointOf(seen.point);
  if (&before == &after) return transformPoint(to.worldFromModel, point);
  if (before.index() != after.index() || primitiveCount(before) != primitiveCount(after)) return std::nullopt;
  const uint32_t primitive = seen.fragment.primitive;
  if (const auto* mesh = std::get_if<Mesh>(&after)) {
    const Vec2 shares = seen.fragment.shares;
    const bool isTurnedOver = mesh->shMirrored != std::get<Mesh>(before).shMirrored;
    point = pointOf(cornersOf(*mesh, primitive), isTurnedOver ? Vec2(shares.y, shares.x) : shares);
  } else {
    point += primitiveCenter(after, primitive) - primitiveCenter(before, primitive);
  }
  return transformPoint(to.worldFromModel, point);
}

}  // namespace

Flow opticalFlow(const Motion& motion, const ProgressListener& listener) {
  const Camera& camera = motion.start.camera;
  const Camera& endCamera = motion.end.camera;
  // One camera chooses the levels of both, so that a streamed object has the same splats.
  const DrawList before = motion.start.scene.drawList(motion.start.time, camera);
  const DrawList after = motion.end.scene.drawList(motion.end.time, camera);
  const std::vector<const Instance*> counterparts = counterpartsOf(before.instances, after.instances);
  const TracedView first{camera, CameraRays(camera), Tracer(before.instances)};
  const TracedView second{endCamera, CameraRays(endCamera), Tracer(after.instances)};

  Flow result{{camera.width, camera.height, 2}, {camera.width, camera.height, 1}, {camera.width, camera.height, 1}};
  forEachRay(result.valid.values.size(), listener, [&](size_t index, Fragments& scratch) {
    const auto [row, column] = std::div(static_cast<int>(index), camera.width);
    const Vec2d pixel(column + 0.5, row + 0.5);
    const std::optional<Sighting> seen = first.at(pixel, scratch);
    const Instance* counterpart = seen ? counterparts[seen->fragment.target] : nullptr;
    if (!seen || counterpart == nullptr) return;
    const RayTarget& target = second.tracer.target(counterpart - after.instances.data());
    const std::optional<Vec3d> point = carried(*seen, first.tracer.target(seen->fragment.target), target.instance());
    if (!point) return;
    const Vec2d endPixel = second.rays.project(*point);
    if (!std::isfinite(endPixel.x + endPixel.y)) return;
    // In a panorama the shorter way may cross the seam.
    result.flow.values[2 * index] = static_cast<float>(std::remainder(endPixel.x - pixel.x, columnPeriod(endCamera)));
    result.flow.values[2 * index + 1] = static_cast<float>(endPixel.y - pixel.y);
    result.valid.values[index] = 1;
    result.visible.values[index] = second.shows(endPixel, *point, target, scratch) ? 1 : 0;
  });
  return result;
}

}  // namespace terrazzo::sensors
