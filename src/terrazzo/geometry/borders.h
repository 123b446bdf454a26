// Mends the open edges of a mesh that has only positions, triangles and vertex colours.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Closes each hole of up to `mostEdges` edges with a fan about its middle.
void fillSmallHoles(Mesh& mesh, size_t mostEdges);

// Splits each vertex at which several borders meet: each fan of faces gets its own copy, moved slightly into the fan.
void separateBorders(Mesh& mesh);

}  // namespace terrazzo
