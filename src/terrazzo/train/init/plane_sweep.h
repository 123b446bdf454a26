// Estimates a photograph's depths from a few others. Planes are swept through the scene as in "A Space-Sweep Approach
// to True Multi-Image Matching", and their costs are smoothed as in "Stereo Processing by Semiglobal Matching and
// Mutual Information", which carries depths across plain surfaces.
#pragma once

#include <span>

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

// Planes that face the camera, at even steps of inverse depth.
struct SweptPlanes {
  double first;  // the inverse depth of the farthest
  double step;
  int count;  // at least 3
};

// Returns the inverse depth of each pixel, or 0 where no plane matches well. There must be at least one source.
FloatImage sweepPlanes(const Thumbnail& own, std::span<const Thumbnail* const> sources, const SweptPlanes& planes);

}  // namespace terrazzo::train
