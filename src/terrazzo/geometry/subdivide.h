// Gives a mesh vertices to bend at.
#pragma once

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Halves edges until none is longer than `longest`. The shape stays as it is. The mesh has no face colours.
void cutLongEdges(Mesh& mesh, double longest);

}  // namespace terrazzo
