// The edges and connected components of a mesh, which need not be manifold.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/welded_mesh.h"

namespace terrazzo {

using Edge = std::pair<uint32_t, uint32_t>;  // the lower vertex first

// An edge of a face, and the corner opposite to it. facingCorners() sorts them, so the faces of an edge are adjacent.
struct FacingCorner {
  Edge edge;
  uint32_t corner;

  auto operator<=>(const FacingCorner&) const = default;
};
std::vector<FacingCorner> facingCorners(const WeldedMesh& mesh);

// Returns short new edges that join all the connected components into one. A vertex without a face is a component.
std::vector<Edge> bridges(const WeldedMesh& mesh);

}  // namespace terrazzo
