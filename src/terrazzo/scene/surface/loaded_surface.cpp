#include "terrazzo/scene/surface/loaded_surface.h"

#include <algorithm>

#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo {
namespace {

template <class Kind>
concept Bindable = Splats<Kind> || std::is_same_v<Kind, PointCloud>;

// One face of a rough mesh is a poor guide for a splat that spans several. So its plane is fitted to the mesh across
// it.
Vec3 normalAcross(const RayCaster& caster, const RayCaster::Hit& middle, float reach, float band) {
  const Vec3 first = anyPerpendicular(middle.normal);
  std::array<Vec3, 2> spans{first, glm::cross(middle.normal, first)};
  for (Vec3& span : spans) {
    const auto onMesh = [&](float side) {
      const std::optional<RayCaster::Hit> hit = caster.closestTo(middle.position + side * reach * span, band + reach);
      return hit ? hit->position : middle.position;
    };
    span = (onMesh(1) - onMesh(-1)) / (2 * reach);
  }
  const Vec3 normal = glm::cross(spans[0], spans[1]);
  // At a rim or in a corner, the points close up.
  return glm::length(normal) > 0.25F ? glm::normalize(normal) : middle.normal;
}

template <Bindable Kind>
std::vector<Vec4> planesOf(const Kind& model, const Mat4d& meshFromModel, const RayCaster& caster, double band) {
  constexpr size_t kSplatsPerTask = 1024;
  const Mat3d linear(meshFromModel);
  const double stretch = largestStretch(linear);
  std::vector<Vec4> planes(model.size());
  parallelRanges(planes.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) {
      const Vec3 center = transformPoint(meshFromModel, centerOf(model, index));
      const std::optional<RayCaster::Hit> hit = caster.closestTo(center, static_cast<float>(band));
      if (!hit) continue;
      const double reach = stretch * radiusOf(model, index);
      const Vec3d normal =
          reach > band ? normalAcross(caster, *hit, static_cast<float>(reach), static_cast<float>(band)) : hit->normal;
      const Vec3d inModel = normal * linear;
      const Vec4 plane = Vec4d(inModel, glm::dot(normal, Vec3d(hit->position - center))) / glm::length(inModel);
      if (isFinite(plane)) planes[index] = plane;
    }
  });
  return planes;
}

}  // namespace

LoadedSurface::LoadedSurface(const Mesh& mesh, const Vec3d& origin, std::optional<double> band,
                             std::span<const Asset::Part> parts)
    : caster_(mesh.positions, mesh.triangles), origin_(origin), band_(band ? *band : measureBand(parts)) {}

Mat4d LoadedSurface::meshFrom(const Mat4d& objectFromModel) const {
  Mat4d matrix = objectFromModel;
  matrix[3] -= Vec4d(origin_, 0);
  return matrix;
}

// The band holds most of the splats that belong to the surface. Those far beyond the usual distance are other things.
double LoadedSurface::measureBand(std::span<const Asset::Part> parts) const {
  constexpr size_t kMeasuredSplats = 20'000;
  constexpr double kFarBeyond = 6;
  constexpr double kHeldShare = 0.95;
  size_t count = 0;
  for (const Asset::Part& part : parts) count += primitiveCount(*part.model);
  std::vector<double> distances;
  for (const Asset::Part& part : parts) {
    const auto sample = [&]<class Kind>(const Kind& model) {
      if constexpr (Bindable<Kind>) {
        for (size_t index = 0; index < model.size(); index += count / kMeasuredSplats + 1) {
          const Vec3 center = transformPoint(meshFrom(part.assetFromModel), centerOf(model, index));
          if (const auto hit = caster_.closestTo(center)) distances.push_back(glm::distance(center, hit->position));
        }
      }
    };
    std::visit(sample, *part.model);
  }
  if (distances.empty()) return 0;
  std::ranges::sort(distances);
  const auto end = std::ranges::upper_bound(distances, kFarBeyond * distances[distances.size() / 2]);
  return distances[static_cast<size_t>(kHeldShare * static_cast<double>(end - distances.begin()))];
}

std::shared_ptr<const SurfaceBinding> LoadedSurface::bindingOf(const SharedModel& model,
                                                               const Mat4d& objectFromModel) const {
  if (std::holds_alternative<Mesh>(*model) || std::holds_alternative<Anchors>(*model)) return nullptr;
  const std::scoped_lock lock(mutex_);
  for (const auto& [matrix, binding] : bindings_[model]) {
    if (matrix == objectFromModel) return binding;
  }
  std::erase_if(bindings_, [](const auto& entry) { return entry.first.expired(); });
  validate(*model);
  SurfaceBinding binding{model};
  std::visit(
      [&]<class Kind>(const Kind& kind) {
        if constexpr (Bindable<Kind>) binding.planes = planesOf(kind, meshFrom(objectFromModel), caster_, band_);
      },
      *model);
  return bindings_[model]
      .emplace_back(objectFromModel, std::make_shared<const SurfaceBinding>(std::move(binding)))
      .second;
}

}  // namespace terrazzo
