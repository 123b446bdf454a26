// The parts of a mesh that share no vertex. A mesh here has only positions, triangles and vertex colours.
#pragma once

#include <span>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Drops the pieces that have under `share` of the faces of the largest. One whose box holds any of `eyes` is a
// room, and stays. Returns how many were dropped.
size_t dropSmallPieces(Mesh& mesh, double share, std::span<const Vec3d> eyes = {});

// The rest are numbered in the order in which the faces use them.
void dropUnusedVertices(Mesh& mesh);

}  // namespace terrazzo
