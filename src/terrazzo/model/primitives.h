// The accessors that every kind of primitive offers, so that cropping, merging, binding, framing and the Python
// bindings are each written once. To add a kind, add a block like those below.
//
//   kind.size()                The number of primitives.
//   namesOf(kind)              What messages and Python call the kind.
//   centerOf(kind, i)          Where primitive i is, in the model's frame.
//   radiusOf(kind, i)          Roughly how far from its centre it is visible. This is an estimate, not a bound.
//   hullOf(kind, i)            A std::array of points that span its shape. Their mean is its centre.
//
// Every kind but Mesh, whose triangles share vertices, stores each primitive as one row of each of its arrays:
//
//   forEachArray(kind, visit)  Calls visit(PrimitiveArray) for each of those arrays.
//   emptyLike(kind)            A model with the same settings and no primitives.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <functional>
#include <span>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

struct KindNames {
  const char* type;        // the class, in C++ and in Python
  const char* models;      // as in "meshes are left out"
  const char* primitives;  // as in "12 triangles outside the box"
};

// Describes one array of a kind. It refers to no particular model, so it can copy rows from one model to another.
template <class Kind, class Item>
struct PrimitiveArray {
  using RowLength = size_t (*)(const Kind&);

  const char* name;  // as Python spells it
  std::vector<Item> Kind::*member;
  RowLength rowLength = nullptr;  // null if a row is always a single item
  bool isOptional = false;        // an optional array is either empty or complete

  std::vector<Item>& in(Kind& kind) const { return kind.*member; }
  const std::vector<Item>& in(const Kind& kind) const { return kind.*member; }

  // The number of items for each primitive.
  size_t strideIn(const Kind& kind) const { return rowLength != nullptr ? rowLength(kind) : 1; }
};

template <class Kind, class Item>
PrimitiveArray<Kind, Item> requiredArray(const char* name, std::vector<Item> Kind::*member,
                                         typename PrimitiveArray<Kind, Item>::RowLength rowLength = nullptr) {
  return {name, member, rowLength};
}

template <class Kind, class Item>
PrimitiveArray<Kind, Item> optionalArray(const char* name, std::vector<Item> Kind::*member) {
  return {name, member, nullptr, true};
}

// A Gaussian's radius, in standard deviations along its longest axis.
inline constexpr double kVisibleDeviations = 2.5;

// Gaussians.

inline KindNames namesOf(const Gaussians& /*kind*/) { return {"Gaussians", "splats", "splats"}; }

inline Vec3d centerOf(const Gaussians& splats, size_t splat) { return splats.positions[splat]; }

inline double radiusOf(const Gaussians& splats, size_t splat) {
  const Vec3& logScale = splats.logScales[splat];
  return kVisibleDeviations * std::exp(double{std::max({logScale.x, logScale.y, logScale.z})});
}

// The corners of the box of one standard deviation. They have the Gaussian's own mean and covariance.
inline std::array<Vec3, 8> hullOf(const Gaussians& splats, size_t splat) {
  const Mat3 axes = splats.axes(splat);
  std::array<Vec3, 8> corners{};
  for (size_t k = 0; k < corners.size(); ++k) {
    corners[k] = splats.positions[splat] + axes * glm::mix(Vec3(-1), Vec3(1), glm::bvec3(k & 1, k & 2, k & 4));
  }
  return corners;
}

void forEachArray(const Gaussians& /*kind*/, const auto& visit) {
  visit(requiredArray("positions", &Gaussians::positions));
  visit(requiredArray("log_scales", &Gaussians::logScales));
  visit(requiredArray("rotations", &Gaussians::rotations));
  visit(requiredArray("opacity_logits", &Gaussians::opacityLogits));
  visit(requiredArray("sh", &Gaussians::sh, [](const Gaussians& splats) { return splats.shCount(); }));
}

inline Gaussians emptyLike(const Gaussians& splats) {
  return {.shDegree = splats.shDegree, .antialiased = splats.antialiased};
}

// Triangle splats.

inline KindNames namesOf(const TriangleSplats& /*kind*/) {
  return {"TriangleSplats", "triangle splats", "triangle splats"};
}

inline Vec3d centerOf(const TriangleSplats& splats, size_t splat) { return splats.centerOf(splat); }

inline double radiusOf(const TriangleSplats& splats, size_t splat) {
  return glm::distance(splats.centerOf(splat), Vec3d(splats.cornersOf(splat)[0]));
}

inline std::array<Vec3, 3> hullOf(const TriangleSplats& splats, size_t splat) {
  const std::span<const Vec3, 3> corners = splats.cornersOf(splat);
  return {corners[0], corners[1], corners[2]};
}

void forEachArray(const TriangleSplats& /*kind*/, const auto& visit) {
  visit(requiredArray("positions", &TriangleSplats::positions, [](const TriangleSplats&) { return size_t{3}; }));
  visit(requiredArray("sigmas", &TriangleSplats::sigmas));
  visit(requiredArray("opacity_logits", &TriangleSplats::opacityLogits));
  visit(requiredArray("sh", &TriangleSplats::sh, [](const TriangleSplats& splats) { return splats.shCount(); }));
}

inline TriangleSplats emptyLike(const TriangleSplats& splats) { return {.shDegree = splats.shDegree}; }

// Points.

inline KindNames namesOf(const PointCloud& /*kind*/) { return {"PointCloud", "point clouds", "points"}; }

inline Vec3d centerOf(const PointCloud& cloud, size_t point) { return cloud.positions[point]; }

inline double radiusOf(const PointCloud& /*cloud*/, size_t /*point*/) { return 0; }

inline std::array<Vec3, 1> hullOf(const PointCloud& cloud, size_t point) { return {cloud.positions[point]}; }

void forEachArray(const PointCloud& /*kind*/, const auto& visit) {
  visit(requiredArray("positions", &PointCloud::positions));
  visit(optionalArray("normals", &PointCloud::normals));
  visit(optionalArray("colors", &PointCloud::colors));
}

inline PointCloud emptyLike(const PointCloud& /*cloud*/) { return {}; }

// Anchors. The primitive is the anchor itself, without the offsets of the splats that it decodes to.

inline KindNames namesOf(const Anchors& /*kind*/) { return {"Anchors", "anchors", "anchors"}; }

inline Vec3d centerOf(const Anchors& anchors, size_t anchor) { return anchors.positions[anchor]; }

inline double radiusOf(const Anchors& anchors, size_t anchor) {
  return kVisibleDeviations * anchors.largestScale(anchor);
}

inline std::array<Vec3, 1> hullOf(const Anchors& anchors, size_t anchor) { return {anchors.positions[anchor]}; }

void forEachArray(const Anchors& /*kind*/, const auto& visit) {
  visit(requiredArray("positions", &Anchors::positions));
  visit(requiredArray("levels", &Anchors::levels));
  visit(requiredArray("sights", &Anchors::sights));
  visit(requiredArray("rows", &Anchors::rows, [](const Anchors& anchors) { return anchors.rowLength(); }));
}

inline Anchors emptyLike(const Anchors& anchors) {
  return {.splatsEach = anchors.splatsEach,
          .antialiased = anchors.antialiased,
          .farthest = anchors.farthest,
          .margin = anchors.margin,
          .weights = anchors.weights};
}

// Meshes. The primitive is a triangle.

inline KindNames namesOf(const Mesh& /*kind*/) { return {"Mesh", "meshes", "triangles"}; }

inline std::array<Vec3, 3> hullOf(const Mesh& mesh, size_t face) {
  const Triangle& corners = mesh.triangles[face];
  return {mesh.positions[corners.x], mesh.positions[corners.y], mesh.positions[corners.z]};
}

inline Vec3d centerOf(const Mesh& mesh, size_t face) {
  Vec3d sum(0);
  for (const Vec3& corner : hullOf(mesh, face)) sum += corner;
  return sum / 3.0;
}

inline double radiusOf(const Mesh& mesh, size_t face) {
  return glm::distance(centerOf(mesh, face), Vec3d(hullOf(mesh, face)[0]));
}

// Every alternative of Model.
template <class Kind>
concept PrimitiveKind = requires(const Kind& kind, size_t index) {
  { kind.size() } -> std::same_as<size_t>;
  { namesOf(kind) } -> std::same_as<KindNames>;
  { centerOf(kind, index) } -> std::same_as<Vec3d>;
  { radiusOf(kind, index) } -> std::same_as<double>;
  { hullOf(kind, index)[0] } -> std::convertible_to<Vec3>;
};

// The kinds that store each primitive as one row of each array.
template <class Kind>
concept StoredInRows = PrimitiveKind<Kind> && requires(const Kind& kind) {
  forEachArray(kind, std::identity());
  { emptyLike(kind) } -> std::same_as<Kind>;
};

// The accessors for a Model, whose kind is known only at run time.

inline size_t primitiveCount(const Model& model) {
  return std::visit([](const PrimitiveKind auto& kind) { return kind.size(); }, model);
}

inline Vec3d primitiveCenter(const Model& model, size_t index) {
  return std::visit([&](const PrimitiveKind auto& kind) { return centerOf(kind, index); }, model);
}

inline KindNames kindNames(const Model& model) {
  return std::visit([](const PrimitiveKind auto& kind) { return namesOf(kind); }, model);
}

}  // namespace terrazzo
