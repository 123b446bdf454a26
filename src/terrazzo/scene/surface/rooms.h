// Finds camera positions inside an interior, by casting rays from sample points all over it.
#pragma once

#include <vector>

#include "terrazzo/scene/surface/obstacles.h"

namespace terrazzo::surface {

// Returns positions from which all the rooms within `bounds` are seen from close by. A captured object is hollow too.
// So the result is empty unless room-like cavities fill much of the bounds, or `isInterior` says that every cavity is a
// room.
std::vector<Vec3d> findInteriorViewpoints(const Obstacles& obstacles, const Box& bounds, bool isInterior);

}  // namespace terrazzo::surface
