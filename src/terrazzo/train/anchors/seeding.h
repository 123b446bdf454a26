#pragma once

#include "terrazzo/train/anchors/scaffold.h"
#include "terrazzo/train/method.h"

namespace terrazzo::train::anchor {

// In pixels, of the views at their full size.
double usualFocal(const Workspace& workspace);

// Fits the octree's levels to the distances from which the seeds are seen, and puts an anchor on each seed that finds
// a free cell.
void seed(std::span<const Seed> seeds, const Workspace& workspace, Scaffold& scaffold);

}  // namespace terrazzo::train::anchor
