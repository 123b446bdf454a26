// Paints the atlas of a simplified mesh with the colours that views show of the full surface.
#pragma once

#include "terrazzo/geometry/depth_fusion.h"
#include "terrazzo/geometry/uv_atlas.h"

namespace terrazzo {

// Throws Error if baking a texture of this side would not fit in memory.
void requireRoomToBake(int side);

// Both meshes are in the voxels of `fusion`. A texel stands for the point of `detailed` that lies above or below it,
// and takes that mesh's vertex colour where no view sees it. The result does not depend on the number of threads.
ByteImage bakeTexture(const Mesh& mesh, const UvAtlas& atlas, const Mesh& detailed, const DepthViews& views,
                      const FusionSettings& fusion, const ProgressListener& listener = {});

}  // namespace terrazzo
