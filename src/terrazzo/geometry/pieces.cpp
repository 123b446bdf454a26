#include "terrazzo/geometry/pieces.h"

#include "terrazzo/geometry/disjoint_sets.h"

namespace terrazzo {

size_t dropSmallPieces(Mesh& mesh, double share) {
  DisjointSets pieces(mesh.positions.size());
  for (const Triangle& face : mesh.triangles) {
    pieces.join(face.x, face.y);
    pieces.join(face.x, face.z);
  }
  std::vector<uint32_t> faces(mesh.positions.size());
  uint32_t most = 0;
  for (const Triangle& face : mesh.triangles) most = std::max(most, ++faces[pieces.rootOf(face.x)]);
  const auto isSmall = [&](uint32_t count) { return count > 0 && count < share * most; };
  std::erase_if(mesh.triangles, [&](const Triangle& face) { return isSmall(faces[pieces.rootOf(face.x)]); });
  dropUnusedVertices(mesh);
  return std::ranges::count_if(faces, isSmall);
}

void dropUnusedVertices(Mesh& mesh) {
  constexpr uint32_t kUnused = ~0U;
  std::vector<uint32_t> numbers(mesh.positions.size(), kUnused);
  std::vector<Vec3> positions;
  std::vector<Vec4> colors;
  for (Triangle& face : mesh.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t vertex = face[corner];
      if (numbers[vertex] == kUnused) {
        numbers[vertex] = positions.size();
        positions.push_back(mesh.positions[vertex]);
        if (!mesh.colors.empty()) colors.push_back(mesh.colors[vertex]);
      }
      face[corner] = numbers[vertex];
    }
  }
  mesh.positions = std::move(positions);
  mesh.colors = std::move(colors);
}

}  // namespace terrazzo
