// Finds where to stand in an interior, by looking round from places all over it.
#pragma once

#include <vector>

#include "terrazzo/scene/surface/obstacles.h"

namespace terrazzo::surface {

// Places from which all the rooms within `bounds` are seen from near by. A captured object is hollow too, so there are
// none unless much of the bounds is hollows that look like rooms, or `isInterior` says that any hollow is one.
std::vector<Vec3d> findStations(const Obstacles& obstacles, const Box& bounds, bool isInterior);

}  // namespace terrazzo::surface
