// The best triangulation takes cubic time, as in Barequet and Sharir's "Filling Gaps in the Boundary of a Polyhedron".
// So a long outline is first cut at its necks.
#include "terrazzo/geometry/hole_triangulation.h"

#include <numeric>
#include <optional>

#include "terrazzo/geometry/triangles.h"

namespace terrazzo {
namespace {

constexpr size_t kMostExactCorners = 64;
constexpr size_t kChordEnds = 128;  // corners of a long polygon among which a chord is sought
constexpr size_t kLeastCutOff = 6;  // edges

// Costs, as multiples of an area.
constexpr double kBackwardsCost = 3;  // of a triangle that faces against the polygon
constexpr double kFoldCost = 4;       // of one that folds back onto the mesh
constexpr double kSliverCost = 0.01;  // of the square of a chord; it decides among equal areas
constexpr double kJoinedCost = 1e9;   // of a chord that the mesh already has as an edge

// Some corners of an outline, in their order.
class HolePolygon {
 public:
  HolePolygon(const HoleOutline& outline, std::vector<uint32_t> corners)
      : outline_(outline), corners_(std::move(corners)) {
    for (const uint32_t corner : corners_) points_.push_back(outline.points[corner]);
    normal_ = unitOrZero(vectorArea(points_));
  }

  // Returns the two ends of the chord that is shortest for the length of outline that it cuts off.
  std::optional<std::pair<size_t, size_t>> neck() const {
    const size_t count = points_.size();
    std::vector<double> arcs(count + 1);
    std::vector<double> swept(count + 1);
    const auto sweptBy = [&](size_t from, size_t to) { return turn(points_[0], points_[from], points_[to]); };
    for (size_t k = 0; k < count; ++k) {
      arcs[k + 1] = arcs[k] + glm::distance(points_[k], points_[(k + 1) % count]);
      swept[k + 1] = swept[k] + sweptBy(k, (k + 1) % count);
    }
    std::vector<std::tuple<double, size_t, size_t>> chords;
    const size_t stride = 1 + count / kChordEnds;
    for (size_t from = 0; from < count; from += stride) {
      for (size_t to = from + stride; to < count; to += stride) {
        if (std::min(to - from, count - (to - from)) < kLeastCutOff || areJoined(from, to)) continue;
        const double arc = std::min(arcs[to] - arcs[from], arcs[count] - arcs[to] + arcs[from]);
        // A chord across a peninsula of the mesh leaves a negative area on one side. It is a last resort.
        const double area = swept[to] - swept[from] + sweptBy(to, from);
        const bool isInside = area > 0 && area < swept[count];
        if (arc > 0)
          chords.emplace_back(glm::distance(points_[from], points_[to]) / arc + (isInside ? 0 : 1), from, to);
      }
    }
    if (chords.empty()) return {};
    std::ranges::sort(chords);
    for (const auto& [ratio, from, to] : chords) {
      if (ratio < 1 && !crossesOutline(from, to)) return {{from, to}};
    }
    return {{std::get<1>(chords.front()), std::get<2>(chords.front())}};
  }

  void addBestTriangles(std::vector<Triangle>& triangles) const {
    const size_t count = points_.size();
    std::vector<double> costs(count * count);  // of the part from one corner to a later one
    std::vector<size_t> apexes(count * count);
    for (size_t span = 2; span < count; ++span) {
      for (size_t from = 0, to = span; to < count; ++from, ++to) {
        double least = kInfinity;
        apexes[from * count + to] = from + 1;
        for (size_t apex = from + 1; apex < to; ++apex) {
          const double cost = costs[from * count + apex] + costs[apex * count + to] + costOf({from, apex, to});
          if (cost >= least) continue;
          least = cost;
          apexes[from * count + to] = apex;
        }
        const bool isTaken = span + 1 < count && areJoined(from, to);
        const double chord = glm::distance(points_[from], points_[to]);
        costs[from * count + to] = least + (isTaken ? kJoinedCost : kSliverCost) * chord * chord;
      }
    }
    for (std::vector<std::pair<size_t, size_t>> parts{{0, count - 1}}; !parts.empty();) {
      const auto [from, to] = parts.back();
      parts.pop_back();
      if (to - from < 2) continue;
      const size_t apex = apexes[from * count + to];
      triangles.emplace_back(corners_[from], corners_[apex], corners_[to]);
      parts.insert(parts.end(), {{from, apex}, {apex, to}});
    }
  }

 private:
  bool areJoined(size_t from, size_t to) const { return outline_.areJoined(corners_[from], corners_[to]); }
  double turn(const Vec3d& a, const Vec3d& b, const Vec3d& c) const { return glm::dot(areaNormal({a, b, c}), normal_); }

  // An edge that passes far above or below the chord does not count.
  bool crossesOutline(size_t from, size_t to) const {
    const Vec3d& a = points_[from];
    const Vec3d& b = points_[to];
    for (size_t k = 0; k < points_.size(); ++k) {
      const size_t next = (k + 1) % points_.size();
      if (k == from || k == to || next == from || next == to) continue;
      const Vec3d& c = points_[k];
      const Vec3d& d = points_[next];
      if (turn(a, b, c) * turn(a, b, d) > 0 || turn(c, d, a) * turn(c, d, b) >= 0) continue;
      const Vec3d crossing = glm::mix(a, b, turn(c, d, a) / (turn(c, d, a) - turn(c, d, b)));
      if (std::abs(glm::dot(crossing - c, normal_)) < glm::distance(a, b) / 2) return true;
    }
    return false;
  }

  double costOf(const std::array<size_t, 3>& ends) const {
    const Vec3d normal = areaNormal({points_[ends[0]], points_[ends[1]], points_[ends[2]]});
    const double length = glm::length(normal);
    double cost = length / 2 + kBackwardsCost * std::max(0.0, -glm::dot(normal, normal_)) / 2;
    for (size_t k = 0; k < 3; ++k) {
      const uint32_t from = corners_[ends[k]];
      const uint32_t to = corners_[ends[(k + 1) % 3]];
      if (to != (from + 1) % outline_.points.size()) continue;
      const double fold = length > 0 ? std::max(0.0, -glm::dot(normal, outline_.normals[from]) / length) : 1;
      cost += kFoldCost * std::pow(fold * glm::distance(outline_.points[from], outline_.points[to]), 2);
    }
    return cost;
  }

  const HoleOutline& outline_;
  std::vector<uint32_t> corners_;
  std::vector<Vec3d> points_;
  Vec3d normal_{0};
};

}  // namespace

Vec3d vectorArea(std::span<const Vec3d> polygon) {
  Vec3d sum(0);
  for (size_t k = 2; k < polygon.size(); ++k) sum += areaNormal({polygon[0], polygon[k - 1], polygon[k]});
  return sum / 2.0;
}

std::vector<Triangle> triangulateHole(const HoleOutline& outline) {
  std::vector<Triangle> triangles;
  std::vector<std::vector<uint32_t>> parts(1, std::vector<uint32_t>(outline.points.size()));
  std::iota(parts[0].begin(), parts[0].end(), 0);
  while (!parts.empty()) {
    std::vector<uint32_t> corners = std::move(parts.back());
    parts.pop_back();
    const HolePolygon polygon(outline, corners);
    const auto neck = corners.size() > kMostExactCorners ? polygon.neck() : std::nullopt;
    if (!neck) {
      polygon.addBestTriangles(triangles);
      continue;
    }
    const auto from = corners.begin() + static_cast<ptrdiff_t>(neck->first);
    const auto to = corners.begin() + static_cast<ptrdiff_t>(neck->second);
    parts.emplace_back(from, to + 1);
    corners.erase(from + 1, to);
    parts.push_back(std::move(corners));
  }
  return triangles;
}

}  // namespace terrazzo
