#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// A mesh with one vertex for each place, and each face that has three different corners once.
struct WeldedMesh {
  WeldedMesh(std::span<const Vec3> vertices, std::span<const Triangle> triangles);

  std::vector<uint32_t> placeOfVertex;
  std::vector<uint32_t> vertexOfPlace;  // the first that is there
  std::vector<Vec3> positions;          // of the places
  std::vector<Triangle> faces;          // with their corners in rising order
};

}  // namespace terrazzo
