// How the vertices of a mesh hang together, whatever state the mesh is in.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

using Edge = std::pair<uint32_t, uint32_t>;  // the lower vertex first

// A mesh with one vertex for each place, and each face that has three different corners once.
struct WeldedMesh {
  WeldedMesh(std::span<const Vec3> vertices, std::span<const Triangle> triangles);

  std::vector<uint32_t> placeOfVertex;
  std::vector<uint32_t> vertexOfPlace;  // the first that is there
  std::vector<Vec3> positions;          // of the places
  std::vector<Triangle> faces;          // with their corners in rising order
};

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
