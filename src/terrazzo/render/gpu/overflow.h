// Finds out whether passes that have run are complete, and makes a workspace fit for those that are not.
#pragma once

#include "terrazzo/render/gpu/recorder.h"

namespace terrazzo::gpu {

// Returns the bits of Status::events that say that a pass with this sort is not in order.
uint eventsBeyond(DepthSort sort);

// Throws DeviceError for the events that drawing again cannot mend.
void requireDrawable(const Status& status, const Gpu& gpu);

// Grows the capacities that the passes exceeded, and chooses the next sort. Returns whether all are complete and
// correct. Throws DeviceError if one never can be.
bool adaptTo(std::span<const RecordedPass> passes, const Gpu& gpu, Workspace& workspace);

}  // namespace terrazzo::gpu
