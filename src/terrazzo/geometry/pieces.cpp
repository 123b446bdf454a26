#include "terrazzo/geometry/pieces.h"

#include <unordered_map>

#include "terrazzo/core/boxes.h"
#include "terrazzo/model/edit/subset.h"

namespace terrazzo {

DisjointSets piecesOf(const Mesh& mesh) {
  DisjointSets sets(mesh.positions.size());
  for (const Triangle& face : mesh.triangles) {
    sets.join(face.x, face.y);
    sets.join(face.x, face.z);
  }
  return sets;
}

size_t dropSmallPieces(Mesh& mesh, double share, std::span<const Vec3d> eyes) {
  DisjointSets sets = piecesOf(mesh);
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
    const auto isInside = [&](const Vec3d& eye) { return contains(piece.box, eye); };
    return piece.faces < share * most && std::ranges::none_of(eyes, isInside);
  });
  std::erase_if(mesh.triangles, [&](const Triangle& face) { return !pieces.contains(sets.rootOf(face.x)); });
  dropUnusedVertices(mesh);
  return dropped;
}

void dropUnusedVertices(Mesh& mesh) {
  const std::vector<size_t> used = renumberVertices(mesh.triangles, mesh.positions.size());
  mesh.positions = picked(mesh.positions, used);
  mesh.colors = picked(mesh.colors, used);
}

}  // namespace terrazzo
