#pragma once

#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train::anchor {

// In pixels, of the views at their full size.
double usualFocal(const Workspace& workspace);

// Fits the octree's levels to the distances from which the seeds are seen, and puts an anchor on each seed that finds
// a free cell. Those on the `proxy`, if there is one, lie flat on it.
void initializeAnchors(std::span<const InitialPoint> initialPoints, const Workspace& workspace, const RayCaster* proxy,
                       Scaffold& scaffold);

}  // namespace terrazzo::train::anchor
