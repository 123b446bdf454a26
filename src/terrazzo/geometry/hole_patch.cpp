#include "terrazzo/geometry/hole_patch.h"

#include <Eigen/SparseCholesky>
#include <map>
#include <numbers>
#include <unordered_map>

#include "terrazzo/geometry/hole_triangulation.h"
#include "terrazzo/geometry/triangles.h"

namespace terrazzo {
namespace {

using SparseMatrix = Eigen::SparseMatrix<double>;

constexpr double kMostPatchSquares = 30'000;  // of an edge's length; a larger patch gets longer edges
constexpr size_t kMostFlipsPerFace = 200;     // off a plane, flipping is not sure to end
constexpr double kLeastFaceArea = 1e-4;       // in squares of an edge; it bounds the weights of a sliver
constexpr double kLeastRounding = 0.02;       // of a patch's width, over which it rounds off a sharp rim

// The cotangent Laplacian, and the area about each vertex.
struct PatchLaplacian {
  SparseMatrix stiffness;
  Eigen::VectorXd areas;

  PatchLaplacian(std::span<const Vec3d> points, std::span<const Triangle> faces, double edge)
      : stiffness(std::ssize(points), std::ssize(points)), areas(Eigen::VectorXd::Zero(std::ssize(points))) {
    std::vector<Eigen::Triplet<double>> entries;
    for (const Triangle& face : faces) {
      const Corners corners{points[face.x], points[face.y], points[face.z]};
      const double area = std::max(glm::length(areaNormal(corners)) / 2, kLeastFaceArea * edge * edge);
      const auto opposite = [&](int k) { return corners[(k + 2) % 3] - corners[(k + 1) % 3]; };
      for (int row = 0; row < 3; ++row) {
        areas[face[row]] += area / 3;
        for (int column = 0; column < 3; ++column)
          entries.emplace_back(face[row], face[column], glm::dot(opposite(row), opposite(column)) / (4 * area));
      }
    }
    stiffness.setFromTriplets(entries.begin(), entries.end());
  }
};

// Sets the values from `first` to `end` so that the quadratic energy is least. They stay if it has no single minimum.
template <class Vector>
void minimizeEnergy(const SparseMatrix& energy, size_t first, size_t end, std::vector<Vector>& values) {
  const auto start = static_cast<Eigen::Index>(first);
  const auto count = static_cast<Eigen::Index>(end - first);
  const Eigen::SimplicialLDLT<SparseMatrix> solver(energy.block(start, start, count, count));
  if (solver.info() != Eigen::Success) return;
  Eigen::VectorXd known(energy.rows());
  for (int axis = 0; axis < Vector::length(); ++axis) {
    for (Eigen::Index k = 0; k < known.size(); ++k) known[k] = values[k][axis];
    const Eigen::VectorXd gradient = energy * known;
    const Eigen::VectorXd step = solver.solve(gradient.segment(start, count));
    if (!step.allFinite()) return;
    for (Eigen::Index k = 0; k < count; ++k) values[start + k][axis] -= step[k];
  }
}

class HolePatch {
 public:
  HolePatch(const Mesh& mesh, const VertexFans& fans, std::span<const uint32_t> rim)
      : mesh_(mesh), fans_(fans), rim_(rim) {
    outline_.areJoined = [this](uint32_t from, uint32_t to) { return isMeshEdge(from, to); };
    for (size_t k = 0; k < rim.size(); ++k) {
      const uint32_t next = rim[(k + 1) % rim.size()];
      const auto beyond = std::ranges::find(fans.about(next), rim[k], &VertexFans::IncidentFace::next);
      outline_.points.emplace_back(mesh.positions[rim[k]]);
      outline_.normals.push_back(unitOrZero(areaNormal(cornersOf(mesh, beyond->face))));
      edge_ += glm::distance(mesh.positions[rim[k]], mesh.positions[next]) / static_cast<double>(rim.size());
    }
    points_ = outline_.points;
    for (const Triangle& face : triangulateHole(outline_)) {
      area_ += glm::length(areaNormal(cornersAt(face))) / 2;
      setFace(faces_.size(), face);
    }
    edge_ = std::max(edge_, std::sqrt(area_ / kMostPatchSquares));
  }

  Mesh build() {
    refine();
    Mesh patch;
    if (!mesh_.colors.empty()) {
      for (const uint32_t vertex : rim_) patch.colors.push_back(mesh_.colors[vertex]);
      patch.colors.resize(points_.size(), patch.colors.front());
    }
    if (points_.size() > rim_.size()) {
      // A membrane first takes out the creases of the triangulation, which would bias the plate's weights.
      minimizeEnergy(PatchLaplacian(points_, faces_, edge_).stiffness, rim_.size(), points_.size(), points_);
      flipAll();
      if (!patch.colors.empty()) {
        minimizeEnergy(PatchLaplacian(points_, faces_, edge_).stiffness, rim_.size(), points_.size(), patch.colors);
        for (Vec4& color : patch.colors) color = glm::clamp(color, 0.0F, 1.0F);
      }
      fair();
    }
    patch.positions.assign(points_.begin(), points_.end());
    patch.triangles = faces_;
    return patch;
  }

 private:
  static uint64_t keyOf(uint32_t from, uint32_t to) { return uint64_t{from} << 32 | to; }
  Corners cornersAt(const Triangle& face) const { return {points_[face.x], points_[face.y], points_[face.z]}; }

  bool isMeshEdge(uint32_t from, uint32_t to) const {
    return std::max(from, to) < rim_.size() && std::ranges::any_of(fans_.about(rim_[from]), [&](const auto& incident) {
             return incident.next == rim_[to] || incident.previous == rim_[to];
           });
  }

  void setFace(size_t index, const Triangle& face) {
    faces_.resize(std::max(faces_.size(), index + 1));
    faces_[index] = face;
    for (int k = 0; k < 3; ++k) sides_[keyOf(face[k], face[(k + 1) % 3])] = {index, face[(k + 2) % 3]};
  }

  double angleAt(uint32_t apex, uint32_t from, uint32_t to) const {
    const Vec3d first = points_[from] - points_[apex];
    const Vec3d second = points_[to] - points_[apex];
    return std::atan2(glm::length(glm::cross(first, second)), glm::dot(first, second));
  }

  // Flips these edges, and then their neighbours, until they meet Delaunay's condition.
  void flip(std::vector<std::pair<uint32_t, uint32_t>> waiting) {
    constexpr double kTie = 1e-6;
    for (size_t flips = 0; !waiting.empty() && flips < kMostFlipsPerFace * faces_.size();) {
      const auto [from, to] = waiting.back();
      waiting.pop_back();
      const auto leftSide = sides_.find(keyOf(from, to));
      const auto rightSide = sides_.find(keyOf(to, from));
      if (leftSide == sides_.end() || rightSide == sides_.end()) continue;
      const auto [leftFace, left] = leftSide->second;
      const auto [rightFace, right] = rightSide->second;
      if (angleAt(left, from, to) + angleAt(right, from, to) <= std::numbers::pi + kTie) continue;
      if (left == right || sides_.contains(keyOf(left, right)) || isMeshEdge(left, right)) continue;
      sides_.erase(leftSide);
      sides_.erase(rightSide);
      setFace(leftFace, {from, right, left});
      setFace(rightFace, {to, left, right});
      waiting.insert(waiting.end(), {{from, right}, {right, to}, {to, left}, {left, from}});
      ++flips;
    }
  }

  void flipAll() {
    std::vector<std::pair<uint32_t, uint32_t>> edges;
    for (const Triangle& face : faces_)
      edges.insert(edges.end(), {{face.x, face.y}, {face.y, face.z}, {face.z, face.x}});
    flip(std::move(edges));
  }

  // A face gets a vertex at its centroid if that is far enough from its corners.
  void refine() {
    const double mostPoints = static_cast<double>(rim_.size()) + 4 * area_ / (edge_ * edge_);
    flipAll();
    for (size_t before = 0; before < faces_.size();) {
      before = faces_.size();
      for (size_t index = 0; index < before && static_cast<double>(points_.size()) < mostPoints; ++index) {
        const Triangle face = faces_[index];
        const Corners corners = cornersAt(face);
        const Vec3d centroid = centroidOf(corners);
        const auto isNear = [&](const Vec3d& corner) {
          return std::numbers::sqrt2 * glm::distance(corner, centroid) <= edge_;
        };
        if (std::ranges::any_of(corners, isNear)) continue;
        const auto middle = static_cast<uint32_t>(points_.size());
        points_.push_back(centroid);
        setFace(index, {face.x, face.y, middle});
        setFace(faces_.size(), {face.y, face.z, middle});
        setFace(faces_.size(), {face.z, face.x, middle});
        flip({{face.x, face.y}, {face.y, face.z}, {face.z, face.x}});
      }
    }
  }

  // Returns how far into the patch the slope of the mesh carries on. A hole in a smooth surface continues its curve.
  // Where the walls stand steeply on the rim, as about a missing underside, that would blow a balloon.
  double bendingLength() const {
    constexpr double kSteep = 0.55;  // cosines between the mesh and the patch
    constexpr double kSmooth = 0.85;
    const Vec3d normal = unitOrZero(vectorArea(outline_.points));
    double agreement = 0;
    for (const Vec3d& beyond : outline_.normals) agreement += glm::dot(beyond, normal);
    agreement /= static_cast<double>(rim_.size());
    const double share = std::pow(glm::smoothstep(kSteep, kSmooth, agreement), 2);
    return edge_ + std::sqrt(area_) * std::max(share, kLeastRounding);
  }

  // Bends the patch as a thin plate under tension, which is clamped to the faces about the rim.
  void fair() {
    std::vector<Vec3d> points = points_;
    std::map<uint32_t, uint32_t> places;  // of the mesh's vertices, among those points
    std::map<uint32_t, Triangle> collar;
    for (uint32_t k = 0; k < rim_.size(); ++k) places[rim_[k]] = k;
    const auto placeOf = [&](uint32_t vertex) {
      const auto [entry, isNew] = places.try_emplace(vertex, points.size());
      if (isNew) points.emplace_back(mesh_.positions[vertex]);
      return entry->second;
    };
    for (uint32_t k = 0; k < rim_.size(); ++k) {
      for (const auto& [face, next, previous] : fans_.about(rim_[k]))
        collar[face] = {k, placeOf(next), placeOf(previous)};
    }
    std::vector<Triangle> faces = faces_;
    for (const auto& entry : collar) faces.push_back(entry.second);

    const PatchLaplacian laplacian(points, faces, edge_);
    Eigen::VectorXd weights = std::pow(bendingLength(), 2) * laplacian.areas.cwiseInverse();
    weights.tail(std::ssize(points) - std::ssize(points_)).setZero();  // the collar's outer vertices lack faces
    const SparseMatrix weighted = weights.asDiagonal() * laplacian.stiffness;
    const SparseMatrix bending = laplacian.stiffness * weighted;
    minimizeEnergy(bending + laplacian.stiffness, rim_.size(), points_.size(), points);
    std::copy_n(points.begin(), points_.size(), points_.begin());
  }

  const Mesh& mesh_;
  const VertexFans& fans_;
  std::span<const uint32_t> rim_;
  HoleOutline outline_;
  double edge_ = 0;  // the length to refine to
  double area_ = 0;
  std::vector<Vec3d> points_;
  std::vector<Triangle> faces_;
  std::unordered_map<uint64_t, std::pair<size_t, uint32_t>> sides_;  // a half-edge's face, and its opposite corner
};

}  // namespace

Mesh patchFor(const Mesh& mesh, const VertexFans& fans, std::span<const uint32_t> rim) {
  return HolePatch(mesh, fans, rim).build();
}

}  // namespace terrazzo
