// Dilation for depth fusion. A thin sheet that is seen from both sides has no inside, so fusion loses it. The views are
// therefore dilated before fusion, and the mesh is shrunk back afterwards.
#pragma once

#include "terrazzo/geometry/depth_view.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Returns the view as if each point of the surface were a ball of `radius`. Back faces are dilated too, which closes
// their cracks.
DepthView dilated(const DepthView& view, float radius);

// Moves each vertex against its normal by `distance`, or by less where the two sides of a sheet would cross.
void shrink(Mesh& mesh, float distance);

}  // namespace terrazzo
