// Measures of single triangles.
#pragma once

#include <algorithm>
#include <array>

#include "terrazzo/core/finite.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

using Corners = std::array<Vec3d, 3>;

inline Corners cornersOf(const Mesh& mesh, size_t face) {
  const Triangle& corners = mesh.triangles[face];
  return {mesh.positions[corners.x], mesh.positions[corners.y], mesh.positions[corners.z]};
}

inline Vec3d centroidOf(const Corners& corners) { return (corners[0] + corners[1] + corners[2]) / 3.0; }

// Its length is twice the area.
inline Vec3d areaNormal(const Corners& corners) { return glm::cross(corners[1] - corners[0], corners[2] - corners[0]); }

// `shares` are the barycentric weights of the second and third corner.
inline Vec3d pointOf(const Corners& corners, const Vec2d& shares) {
  return corners[0] + shares.x * (corners[1] - corners[0]) + shares.y * (corners[2] - corners[0]);
}

// The foot of the perpendicular if that is inside, and otherwise the best of the three edges.
inline Vec2d closestShares(const Corners& corners, const Vec3d& point) {
  const Vec3d normal = areaNormal(corners);
  const Vec3d across = glm::cross(normal, point - corners[0]) / glm::dot(normal, normal);
  const Vec2d foot(glm::dot(across, corners[2] - corners[0]), glm::dot(across, corners[0] - corners[1]));
  if (foot.x >= 0 && foot.y >= 0 && foot.x + foot.y <= 1) return foot;
  constexpr std::array kSharesOfCorner{Vec2d(0, 0), Vec2d(1, 0), Vec2d(0, 1)};
  Vec2d best(0);
  double least = kInfinity;
  for (size_t from = 0; from < 3; ++from) {
    const size_t to = (from + 1) % 3;
    const Vec3d edge = corners[to] - corners[from];
    const double along = std::clamp(glm::dot(point - corners[from], edge) / glm::dot(edge, edge), 0.0, 1.0);
    const Vec3d gap = corners[from] + along * edge - point;
    if (glm::dot(gap, gap) >= least) continue;
    least = glm::dot(gap, gap);
    best = glm::mix(kSharesOfCorner[from], kSharesOfCorner[to], along);
  }
  return best;
}

}  // namespace terrazzo
