// Finds the bound points by casting rays from the cameras, through each element's corners, onto the proxy.
#include <algorithm>
#include <cassert>

#include "terrazzo/core/error.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/deform/binding.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo {
namespace {

constexpr size_t kMostSources = 256;  // more add no direction that matters
constexpr int kGeneratedSources = 64;
constexpr double kGeneratedDistance = 2;  // in diagonals of the proxy

// The nearest hit comes from the ray that is most nearly perpendicular to the surface, so a splat tries only those
// cameras.
constexpr size_t kSourcesTried = 12;
constexpr size_t kSourcesUsed = 4;

// A hit is rejected if it is this many times farther from a corner than the proxy can be. It is then on another
// surface: a wall in front, or the far side seen through a hole.
constexpr float kFarthestHit = 2;

// A source of rays: a training camera, or a generated point that sees in all directions.
struct RaySource {
  Vec3 position;
  const Camera* camera = nullptr;
  std::optional<Optics> optics;

  bool sees(const Vec3& point) const {
    if (!optics) return true;
    const Vec3d seen = (Vec3d(point) - camera->position) * camera->worldFromCamera;
    if (!(optics->depthOf(seen) > 0)) return false;
    const Vec2d pixel = optics->pixelOf(seen);
    return pixel.x >= 0 && pixel.y >= 0 && pixel.x <= camera->width && pixel.y <= camera->height;
  }

  Vec3 originFor(const Vec3& point) const {
    if (camera == nullptr || camera->lens.projection != Projection::Orthographic) return position;
    const Vec3 forward = camera->worldFromCamera[2];
    return point - forward * glm::dot(point - position, forward);
  }
};

std::vector<RaySource> raySourcesOf(std::span<const Camera> cameras, const Box& box) {
  std::vector<RaySource> sources;
  for (size_t i = 0, count = std::min(cameras.size(), kMostSources); i < count; ++i) {
    const Camera& camera = cameras[i * cameras.size() / count];
    camera.validate();
    sources.push_back({camera.position, &camera, Optics(camera)});
  }
  for (int i = 0; cameras.empty() && i < kGeneratedSources; ++i) {
    sources.push_back(
        {box.center() + kGeneratedDistance * glm::length(box.size()) * sphereDirection(i, kGeneratedSources)});
  }
  return sources;
}

// A mesh is bound by its vertices, which are single points.
size_t cornerCount(const Model& model, BindBy by) {
  if (by == BindBy::Center || std::holds_alternative<Mesh>(model)) return 1;
  return std::visit([](const auto& kind) { return std::tuple_size_v<decltype(hullOf(kind, 0))>; }, model);
}

// `corners` has cornerCount() items.
void findCorners(const Model& model, size_t element, std::span<Vec3> corners) {
  if (corners.size() == 1) {
    corners[0] = elementCenter(model, element);
    return;
  }
  assert(corners.size() == cornerCount(model, BindBy::Corners));
  std::visit([&](const auto& kind) { std::ranges::copy(hullOf(kind, element), corners.begin()); }, model);
}

class Binder {
 public:
  Binder(const RayCaster& caster, std::span<const RaySource> sources) : caster_(caster), sources_(sources) {}

  void bind(const Vec3& center, std::span<const Vec3> corners, std::span<SurfacePoint> points) {
    const auto closest = caster_.closestTo(center);
    if (!closest) return;
    const float gap = glm::distance(closest->position, center);
    float arm = 0;
    for (const Vec3& corner : corners) arm = std::max(arm, glm::distance(corner, center));
    const float reach = kFarthestHit * (gap + arm);
    chooseSources(center, gap > 0 ? (closest->position - center) / gap : closest->normal, reach);
    for (size_t k = 0; k < corners.size(); ++k) {
      std::optional<RayCaster::Hit> best;
      float least = reach;
      for (const RaySource* source : chosen_) {
        const auto hit = hitNear(*source, corners[k], least);
        if (!hit) continue;
        best = hit;
        least = glm::distance(hit->position, corners[k]);
      }
      if (!best) best = caster_.closestTo(corners[k], reach);
      points[k] = best.value_or(*closest).point;
    }
  }

 private:
  // The first hit of the ray through `point`, if it is within `reach` of it.
  std::optional<RayCaster::Hit> hitNear(const RaySource& source, const Vec3& point, float reach) const {
    const Vec3 origin = source.originFor(point);
    const float distance = glm::distance(origin, point);
    const auto hit = caster_.firstHit(origin, (point - origin) / distance, distance + reach);
    return hit && glm::distance(hit->position, point) < reach ? hit : std::nullopt;
  }

  void chooseSources(const Vec3& center, const Vec3& toSurface, float reach) {
    ranked_.clear();
    for (const RaySource& source : sources_) {
      const Vec3 sight = center - source.originFor(center);
      const float along = glm::dot(sight, toSurface);
      const float squaredCosine = along * along / glm::dot(sight, sight);
      if (squaredCosine > 0) ranked_.emplace_back(squaredCosine, &source);
    }
    std::ranges::make_heap(ranked_);
    chosen_.clear();
    for (size_t tried = 0; tried < kSourcesTried && chosen_.size() < kSourcesUsed && !ranked_.empty();
         ranked_.pop_back()) {
      std::ranges::pop_heap(ranked_);
      const RaySource& source = *ranked_.back().second;
      if (!source.sees(center)) continue;
      ++tried;
      if (hitNear(source, center, reach)) chosen_.push_back(&source);
    }
  }

  const RayCaster& caster_;
  std::span<const RaySource> sources_;
  std::vector<std::pair<float, const RaySource*>> ranked_;
  std::vector<const RaySource*> chosen_;
};

}  // namespace

Binding bindModel(SharedModel model, std::shared_ptr<const Proxy> proxy, const BindOptions& options) {
  constexpr size_t kElementsPerTask = 1024;
  if (!model || !proxy) throw Error("a binding needs a model and a proxy");
  validate(*model);
  const RayCaster caster(proxy->positions(), proxy->faces());
  const std::vector<RaySource> sources = raySourcesOf(options.cameras, boxAround(proxy->usedPositions()));
  const size_t each = cornerCount(*model, options.by);
  std::vector<Vec3> centers(elementCount(*model));
  for (size_t element = 0; element < centers.size(); ++element) centers[element] = elementCenter(*model, element);
  const std::vector<uint32_t> order = spatialOrder(centers, kElementsPerTask);  // neighbours visit the same faces
  std::vector<SurfacePoint> points(centers.size() * each);
  Progress progress(options.progress, "Binding", (order.size() + kElementsPerTask - 1) / kElementsPerTask);
  parallelRanges(order.size(), kElementsPerTask, [&](size_t begin, size_t end) {
    Binder binder(caster, sources);
    std::vector<Vec3> corners(each);
    for (const uint32_t element : std::span(order).subspan(begin, end - begin)) {
      findCorners(*model, element, corners);
      binder.bind(centers[element], corners, std::span(points).subspan(element * each, each));
    }
    progress.advance();
  });
  return {std::move(model), std::move(proxy), std::move(points)};
}

}  // namespace terrazzo
