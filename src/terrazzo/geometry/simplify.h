// "Surface Simplification Using Quadric Error Metrics". meshoptimizer collapses the edges.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Returns a mesh of at most `faces` faces, unless nothing would be left. Kept vertices do not move, and a border vertex
// collapses only along its border. Each takes the mean colour of the vertices that it replaces. The mesh must have only
// positions, triangles and vertex colours.
Mesh simplified(Mesh mesh, size_t faces);

}  // namespace terrazzo
