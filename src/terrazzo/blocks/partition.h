// Cuts space into regions with equal numbers of cameras.
#pragma once

#include <span>

#include "terrazzo/blocks/manifest.h"

namespace terrazzo::blocks {

// Returns `count` regions that fill all space, each with a camera in it. Throws Error if the cameras stand in too few
// places.
std::vector<Region> partition(std::span<const Vec3d> cameras, size_t count);

}  // namespace terrazzo::blocks
