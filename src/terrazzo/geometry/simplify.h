// "Surface Simplification Using Quadric Error Metrics". meshoptimizer collapses the edges.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// At most `faces`, unless nothing would be left. Vertices stay where they are, and those of a border move only along
// it. Each takes the mean colour of those that it stands for. The mesh has only positions, triangles and vertex
// colours.
Mesh simplified(Mesh mesh, size_t faces);

}  // namespace terrazzo
