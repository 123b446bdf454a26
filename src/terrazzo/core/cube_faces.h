#pragma once

#include <array>

#include "terrazzo/core/camera.h"

namespace terrazzo {

inline constexpr std::array kCubeFaceNames{"back", "down", "front", "left", "right", "up"};

// Returns the six square pinhole cameras of a cube map around `camera`, in the order of kCubeFaceNames.
std::array<Camera, 6> cubeFaces(const Camera& camera, int side);

}  // namespace terrazzo
