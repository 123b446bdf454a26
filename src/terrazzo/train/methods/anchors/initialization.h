// Creates the first anchors from the initial points.
#pragma once

#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train::anchor {

// Returns the median focal length of the training views, in pixels at their full size.
double usualFocal(const Workspace& workspace);

// Fits the octree's levels to the distances from which the initial points are seen, and puts an anchor on each point
// that finds a free cell. Anchors on the `proxy`, if there is one, lie flat on it.
void initializeAnchors(std::span<const InitialPoint> initialPoints, const Workspace& workspace, const RayCaster* proxy,
                       Scaffold& scaffold);

}  // namespace terrazzo::train::anchor
