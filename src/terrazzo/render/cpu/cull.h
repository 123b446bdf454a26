#pragma once

#include "terrazzo/render/cpu/draws.h"

namespace terrazzo::cpu {

// Appends the groups that may touch the image.
void cullGroups(const GroupBounds& bounds, const Placement& placement, const View& view, uint32_t draw,
                std::vector<VisibleGroup>& visible);

}  // namespace terrazzo::cpu
