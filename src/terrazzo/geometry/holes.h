// Fills the holes of a mesh that has only positions, triangles and vertex colours.
#pragma once

#include "terrazzo/core/progress.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Cameras that look into a shell through a hole see parts of its inside, behind which a patch would sink. This cuts
// such faces away, from the borders on. It leaves crumbs, and borders that meet. The borders must have been separated.
void dropInnerFaces(Mesh& mesh);

// Patches each hole that is at most `widest` across, makes the mesh manifold, and returns the number of patches. The
// outer rim of a sheet, such as a ground, is no hole.
size_t fillHoles(Mesh& mesh, double widest = kInfinity, const ProgressListener& listener = {});

}  // namespace terrazzo
