#include "terrazzo/scene/surface/obstacles.h"

#include <numbers>
#include <utility>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/median.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/style_baking.h"

namespace terrazzo::surface {
namespace {

constexpr double kMostSurfels = 150'000;    // of one model
constexpr size_t kMostSplatSamples = 8192;  // likewise
constexpr double kSurfelAreaFactor = 2;     // so that few rays slip through a wall that is only just opaque

// A triangle that stops as much light as a splat, if it is scaled to `area`.
struct Surfel {
  Vec3d center;
  Mat3d corners;  // from the centre
  double area;

  double ownArea() const { return glm::length(glm::cross(corners[1] - corners[0], corners[2] - corners[0])) / 2; }
};

Surfel surfelOf(const Gaussians& splats, size_t splat) {
  const Mat3d axes = splats.axes(splat);
  const Vec3& scales = splats.logScales[splat];
  const int thinnest = scales.x < std::min(scales.y, scales.z) ? 0 : 1 + (scales.z < scales.y);
  const Vec3d& u = axes[(thinnest + 1) % 3];
  const Vec3d& v = axes[(thinnest + 2) % 3];
  return {splats.positions[splat],
          {2.0 * u, std::numbers::sqrt3 * v - u, -std::numbers::sqrt3 * v - u},
          2 * std::numbers::pi * glm::length(u) * glm::length(v)};
}

Surfel surfelOf(const TriangleSplats& splats, size_t splat) {
  Surfel surfel{splats.centerOf(splat)};
  for (int corner = 0; corner < 3; ++corner)
    surfel.corners[corner] = Vec3d(splats.cornersOf(splat)[corner]) - surfel.center;
  surfel.area = surfel.ownArea() * meanWindow(splats.sigmas[splat]);
  return surfel;
}

}  // namespace

Obstacles::Obstacles(std::span<const Instance> instances, const Box& bounds)
    : origin_(bounds.center()), unit_(glm::length(bounds.size())) {
  for (const Instance& styled : instances) {
    if (styled.opacity == 0) continue;
    std::map<std::string, size_t> cutOut;
    const Instance instance = withStyleBaked(withAnchorsBaked(styled), cutOut);
    Mat4d localFromModel = instance.worldFromModel;
    localFromModel[3] -= Vec4d(origin_, 0);
    localFromModel /= unit_;
    std::visit(
        [&]<class Kind>(const Kind& model) {
          if constexpr (Splats<Kind>) addSplats(model, instance, localFromModel, bounds);
          if constexpr (std::is_same_v<Kind, Mesh>) add(model, localFromModel);
        },
        *instance.model);
  }
  caster_.emplace(faces_.positions, faces_.triangles);
  faces_ = {};
  if (!splatWidths_.empty()) splatWidth_ = median(std::exchange(splatWidths_, {}));
}

void Obstacles::add(const Mesh& mesh, const Mat4d& localFromModel) {
  const auto first = static_cast<uint32_t>(faces_.positions.size());
  const bool mirrors = glm::determinant(Mat3d(localFromModel)) < 0;
  for (const Vec3& position : mesh.positions) faces_.positions.emplace_back(transformPoint(localFromModel, position));
  for (const Triangle& face : mesh.triangles) {
    faces_.triangles.push_back(first + (mirrors ? Triangle(face.x, face.z, face.y) : face));
  }
  oneSided_.resize(faces_.size(), !mesh.material.twoSided);
  splatSizes_.resize(faces_.size());
}

// The areas of small splats are accumulated, until there is enough for one triangle.
void Obstacles::addSplats(const Splats auto& splats, const Instance& instance, const Mat4d& localFromModel,
                          const Box& bounds) {
  const auto surfelAt = [&](size_t splat) {
    Surfel surfel = surfelOf(splats, splat);
    const Vec3d place = transformPoint(instance.worldFromModel, surfel.center);
    const bool counts = contains(bounds, place) && std::isnormal(surfel.ownArea());
    surfel.area = counts ? surfel.area * kSurfelAreaFactor * opacityFromLogit(splats.opacityLogits[splat]) : 0;
    return surfel;
  };
  double least = 0;
  for (size_t splat = 0; splat < splats.size(); ++splat) least += surfelAt(splat).area / kMostSurfels;

  Mesh surfels{.material = {.twoSided = true}};
  const double stretch = largestStretch(instance.worldFromModel);
  double accumulated = 0;
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    const Surfel surfel = surfelAt(splat);
    if (surfel.area > 0 && splat % (splats.size() / kMostSplatSamples + 1) == 0)
      samples_.push_back(transformPoint(instance.worldFromModel, surfel.center));
    accumulated += surfel.area;
    if (accumulated <= least) continue;
    splatWidths_.push_back(stretch * std::sqrt(accumulated));
    splatSizes_.push_back(static_cast<float>(stretch * std::sqrt(surfel.ownArea())));
    const double scale = std::sqrt(std::exchange(accumulated, 0) / surfel.ownArea());
    surfels.triangles.push_back(Triangle(0, 1, 2) + static_cast<uint32_t>(surfels.positions.size()));
    for (int corner = 0; corner < 3; ++corner)
      surfels.positions.emplace_back(surfel.center + scale * surfel.corners[corner]);
  }
  add(surfels, localFromModel);
}

std::optional<Obstacles::Hit> Obstacles::firstHit(const Vec3d& from, const Vec3d& direction) const {
  const Vec3 start = (from - origin_) / unit_;
  const std::optional<RayCaster::Hit> hit = caster_->firstHit(start, direction);
  if (!hit) return std::nullopt;
  const Side side = glm::dot(Vec3d(hit->normal), direction) > 0 ? Side::Back : Side::Front;
  return Hit{unit_ * glm::distance(start, hit->position), oneSided_[hit->point.face] ? side : Side::Either,
             splatSizes_[hit->point.face]};
}

}  // namespace terrazzo::surface
