// TSDF fusion, from "A Volumetric Method for Building Complex Models from Range Images": each voxel takes the weighted
// mean of its signed distances to the surface in all views.
#pragma once

#include "terrazzo/geometry/depth_view.h"
#include "terrazzo/geometry/distance_volume.h"

namespace terrazzo {

struct FusionSettings {
  Vec3d origin{0};  // of the volume, in the world
  double voxel = 1;
  double widestPixel = kInfinity;  // a reading with a wider footprint only carves free space

  // The rest is in voxels.
  float swelling = 0;  // the radius by which the surface is dilated
  float noise = 1;     // the uncertainty of a depth reading, on either side
};

// Throws Error if fusing a surface of about this area would not fit in memory.
void requireRoomToFuse(double area, double voxel);

// May load a view twice. The result does not depend on the number of threads.
DistanceVolume fuseDepths(const DepthViews& source, const FusionSettings& settings,
                          const ProgressListener& listener = {});

}  // namespace terrazzo
