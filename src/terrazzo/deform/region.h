// Chooses vertices of a proxy, for a handle or a pin.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "terrazzo/model/style.h"

namespace terrazzo {

// A box or an ellipsoid in the frame of the proxy at rest. With `removes` set, it chooses the vertices outside it.
using Region = Cutout;

// Returns the indices of the points in the region. Throws Error if there are none; the message calls the region item
// `index` of the list `listName`.
std::vector<uint32_t> pointsHeldBy(const Region& region, std::string_view listName, size_t index,
                                   std::span<const Vec3> points);

}  // namespace terrazzo
