// Makes the patch for one hole, after Liepa's "Filling Holes in Meshes": it is triangulated, refined and faired.
#pragma once

#include "terrazzo/geometry/borders.h"
#include "terrazzo/model/vertex_fans.h"

namespace terrazzo {

// Returns a mesh whose first vertices are those of `rim`, which is a BorderLoop in reverse. Its edges are about as long
// as the rim's, and it has colours if `mesh` has.
Mesh patchFor(const Mesh& mesh, const VertexFans& fans, std::span<const uint32_t> rim);

}  // namespace terrazzo
