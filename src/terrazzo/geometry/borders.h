// Mends the open edges of a mesh that has only positions, triangles and vertex colours.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Closes each hole of up to `mostEdges` edges with a fan about its middle.
void fillSmallHoles(Mesh& mesh, size_t mostEdges);

// Where borders touch at a vertex, gives each fan of faces its own, a hair's breadth from the others.
void separateBorders(Mesh& mesh);

}  // namespace terrazzo
