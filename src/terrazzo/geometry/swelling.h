// A sheet that is seen from both sides has no inside, so fusion loses it. If it is swollen first, it has one.
#pragma once

#include "terrazzo/geometry/depth_view.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// The same view, had each point of the surface been a ball. Backs swell too, which closes their cracks.
DepthView swollen(const DepthView& view, float radius);

// Moves each vertex against its normal by `distance`, or by less where the two sides of a sheet would cross.
void shrink(Mesh& mesh, float distance);

}  // namespace terrazzo
