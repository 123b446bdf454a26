// Removes small connected components, called pieces, from a mesh that has only positions, triangles and vertex colours.
#pragma once

#include <span>

#include "terrazzo/geometry/disjoint_sets.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Returns the sets of vertices that faces join.
DisjointSets piecesOf(const Mesh& mesh);

// Drops the pieces that have fewer than `share` times the faces of the largest. A piece whose bounding box holds any of
// the camera positions `eyes` is taken for a room, and stays. Returns how many were dropped.
size_t dropSmallPieces(Mesh& mesh, double share, std::span<const Vec3d> eyes = {});

// The remaining vertices are numbered in the order in which the faces use them.
void dropUnusedVertices(Mesh& mesh);

}  // namespace terrazzo
