// The parts of a mesh that share no vertex. A mesh here has only positions, triangles and vertex colours.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Drops the pieces that have under `share` of the faces of the largest. Returns how many those were.
size_t dropSmallPieces(Mesh& mesh, double share);

// The rest are numbered in the order in which the faces use them.
void dropUnusedVertices(Mesh& mesh);

}  // namespace terrazzo
