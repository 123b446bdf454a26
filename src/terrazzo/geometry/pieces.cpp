#include "terrazzo/geometry/pieces.h"

#include <unordered_map>

#include "terrazzo/geometry/disjoint_sets.h"

namespace terrazzo {

size_t dropSmallPieces(Mesh& mesh, double share, std::span<const Vec3d> eyes) {
  DisjointSets sets(mesh.positions.size());
  for (const Triangle& face : mesh.triangles) {
    sets.join(face.x, face.y);
    sets.join(face.x, face.z);
  }
  struct Piece {
    size_t faces = 0;
    Box box;
  };
  std::unordered_map<uint32_t, Piece> pieces;
  size_t most = 0;
  for (const Triangle& face : mesh.triangles) {
    Piece& piece = pieces[sets.rootOf(face.x)];
    most = std::max(most, ++piece.faces);
    for (const uint32_t corner : {face.x, face.y, face.z}) piece.box.add(mesh.positions[corner]);
  }
  const size_t dropped = std::erase_if(pieces, [&](const auto& entry) {
    const Piece& piece = entry.second;
    const auto isInside = [&](const Vec3d& eye) { return glm::clamp(eye, piece.box.min, piece.box.max) == eye; };
    return piece.faces < share * most && std::ranges::none_of(eyes, isInside);
  });
  std::erase_if(mesh.triangles, [&](const Triangle& face) { return !pieces.contains(sets.rootOf(face.x)); });
  dropUnusedVertices(mesh);
  return dropped;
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
