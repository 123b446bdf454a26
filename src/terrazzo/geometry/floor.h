// Finds the floor of a capture that comes without its cameras.
#pragma once

#include <optional>
#include <vector>

#include "terrazzo/geometry/ground.h"

namespace terrazzo {

// Returns the floor under the middle of the points, or nothing if they are too few. Unless `isUpExact`, a ground within
// 45° of `up` gives the normal. With no ground, the floor is as low as the subject reaches.
std::optional<GroundPlane> findFloor(std::vector<Vec3d> points, Vec3d up, bool isUpExact);

}  // namespace terrazzo
