#include "terrazzo/deform/binding.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo {

size_t elementCount(const Model& model) {
  const auto* mesh = std::get_if<Mesh>(&model);
  return mesh != nullptr ? mesh->positions.size() : primitiveCount(model);
}

Vec3 elementCenter(const Model& model, size_t element) {
  const auto* mesh = std::get_if<Mesh>(&model);
  return mesh != nullptr ? mesh->positions[element] : Vec3(primitiveCenter(model, element));
}

Binding::Binding(SharedModel model, std::shared_ptr<const Proxy> proxy, std::vector<SurfacePoint> points)
    : model_(std::move(model)), proxy_(std::move(proxy)), points_(std::move(points)) {
  if (!model_ || !proxy_) throw Error("a binding needs a model and a proxy");
  if (std::holds_alternative<Anchors>(*model_)) throw Error("anchors cannot be bound; bind their gaussiansOf()");
  validate(*model_);
  const size_t elements = elementCount(*model_);
  pointsEach_ = elements == 0 ? 1 : points_.size() / elements;
  if (pointsEach_ < 1 || pointsEach_ > kMostPointsEach || pointsEach_ * elements != points_.size()) {
    throw Error("a binding must have equally many points, from 1 to 8, for each splat");
  }
  constexpr float kRounding = 1e-3F;
  for (const SurfacePoint& point : points_) {
    if (point.face >= proxy_->faces().size() || !glm::all(glm::greaterThan(point.weights(), Vec3(-kRounding)))) {
      throw Error("a bound point is not on the proxy");
    }
  }
}

void Binding::findInfluences(size_t element, std::vector<Influence>& influences) const {
  influences.clear();
  float total = 0;
  for (const SurfacePoint& point : std::span(points_).subspan(element * pointsEach_, pointsEach_)) {
    const Vec3 weights = point.weights();
    for (int corner = 0; corner < 3; ++corner) {
      if (!(weights[corner] > 0)) continue;
      const uint32_t vertex = proxy_->faces()[point.face][corner];
      auto place = std::ranges::lower_bound(influences, vertex, {}, &Influence::vertex);
      if (place == influences.end() || place->vertex != vertex) place = influences.insert(place, {vertex, 0});
      place->weight += weights[corner];
      total += weights[corner];
    }
  }
  for (Influence& influence : influences) influence.weight /= total;
}

Vec3d Binding::offsetOf(size_t element, std::span<const Influence> influences) const {
  const Vec3d center = elementCenter(*model_, element);
  Vec3d offset(0);
  for (const auto& [vertex, weight] : influences)
    offset += double{weight} * (center - Vec3d(proxy_->positions()[vertex]));
  return offset;
}

Binding bindOwnVertices(SharedModel mesh, std::shared_ptr<const Proxy> proxy, uint32_t firstVertex) {
  std::vector<SurfacePoint> points(elementCount(*mesh));
  for (uint32_t face = 0; face < proxy->faces().size(); ++face) {
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t vertex = proxy->faces()[face][corner];
      if (vertex < firstVertex || vertex - firstVertex >= points.size()) continue;
      points[vertex - firstVertex] = {face, Vec2(corner == 1, corner == 2)};
    }
  }
  return {std::move(mesh), std::move(proxy), std::move(points)};
}

}  // namespace terrazzo
