// Welds the vertices of a mesh that share a position.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// A mesh with one vertex for each distinct position, which is called a place. Faces with a repeated corner and
// duplicate faces are removed.
struct WeldedMesh {
  WeldedMesh(std::span<const Vec3> vertices, std::span<const Triangle> triangles);

  std::vector<uint32_t> placeOfVertex;
  std::vector<uint32_t> vertexOfPlace;  // the first original vertex at each place
  std::vector<Vec3> positions;          // of the places
  std::vector<Triangle> faces;          // indices of places, in ascending order, so winding is lost
};

}  // namespace terrazzo
