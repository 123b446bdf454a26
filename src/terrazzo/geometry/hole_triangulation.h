// Spans a closed polygon in space with triangles between its own corners.
#pragma once

#include <functional>
#include <span>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

struct HoleOutline {
  std::vector<Vec3d> points;                          // counter-clockwise, seen from the front of the patch
  std::vector<Vec3d> normals;                         // of the face beyond the edge from each point to the next
  std::function<bool(uint32_t, uint32_t)> areJoined;  // whether the mesh has an edge between two of the points
};

// The sum of each triangle's normal times its area, which is the same for every surface that spans the polygon.
Vec3d vectorArea(std::span<const Vec3d> polygon);

// Returns triangles of about the least area, which fold neither over one another nor back onto the mesh.
std::vector<Triangle> triangulateHole(const HoleOutline& outline);

}  // namespace terrazzo
