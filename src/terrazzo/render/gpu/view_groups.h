// Chooses the views of a batch that one pass draws together. A small view alone leaves a GPU waiting between its
// dispatches, so those of one size and lens share them all.
#pragma once

#include <span>

#include "terrazzo/render/backend/pass.h"

namespace terrazzo::gpu {

// Returns how many of the first passes go together, which is at least 1. `memoryBytes` is the device's.
size_t viewsDrawnTogether(std::span<const Pass> passes, size_t memoryBytes);

}  // namespace terrazzo::gpu
