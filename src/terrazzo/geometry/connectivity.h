// How the vertices of a mesh hang together, whatever state the mesh is in.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/welded_mesh.h"

namespace terrazzo {

using Edge = std::pair<uint32_t, uint32_t>;  // the lower vertex first

// Each edge of the faces, and a corner that faces it. They are sorted, so an edge's faces follow each other.
struct FacingCorner {
  Edge edge;
  uint32_t corner;

  auto operator<=>(const FacingCorner&) const = default;
};
std::vector<FacingCorner> facingCorners(const WeldedMesh& mesh);

// Short edges between places that join all the pieces of the mesh into one. A place without a face is a piece.
std::vector<Edge> bridges(const WeldedMesh& mesh);

}  // namespace terrazzo
