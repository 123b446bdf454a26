// Mends the open edges of a mesh that has only positions, triangles and vertex colours.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// The vertices of a closed border, in the direction in which its faces run along it.
using BorderLoop = std::vector<uint32_t>;

// Borders that meet at a vertex must have been separated.
std::vector<BorderLoop> borderLoops(const Mesh& mesh);

// Closes each hole of up to `mostEdges` edges with a fan about its middle.
void fillSmallHoles(Mesh& mesh, size_t mostEdges);

// Splits each vertex at which several borders meet: each fan of faces gets its own copy, moved slightly into the fan.
void separateBorders(Mesh& mesh);

// Makes the mesh manifold in the same way, wherever sheets meet at a vertex or along an edge. It adds no face, and a
// closed mesh stays closed.
void separateSheets(Mesh& mesh);

}  // namespace terrazzo
