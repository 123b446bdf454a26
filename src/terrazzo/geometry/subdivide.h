// Subdivides the long edges of a mesh, so that it has enough vertices to bend.
#pragma once

#include <functional>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Halves edges until none is longer than `longest`. The shape does not change. The mesh must have no face colours.
void cutLongEdges(Mesh& mesh, double longest);

// The same with a limit that varies. `longestAt` is given an edge's middle and its length.
void cutLongEdges(Mesh& mesh, const std::function<double(const Vec3d&, double)>& longestAt);

}  // namespace terrazzo
