// Frustum and occlusion culling of a model's groups, by their bounding spheres.
#pragma once

#include "terrazzo/render/cpu/draws.h"

namespace terrazzo::cpu {

struct CullOptions {
  float fewestPixels = 0;   // a group with a smaller radius on the screen counts as outside
  bool dropsHidden = true;  // applies occlusion culling against draws.pyramid
};

// Appends the groups that may be visible, in their order, and adds every group to `counts`.
void cullGroups(const Draws& draws, const GroupBounds& bounds, const ModelPlacement& placement, uint32_t draw,
                std::vector<VisibleGroup>& visible, GroupCounts& counts, const CullOptions& options);

}  // namespace terrazzo::cpu
