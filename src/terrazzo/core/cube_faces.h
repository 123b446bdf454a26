#pragma once

#include <array>

#include "terrazzo/core/camera.h"

namespace terrazzo {

inline constexpr std::array kCubeFaceNames{"back", "down", "front", "left", "right", "up"};

// Six square pinholes that together see all round `camera`, in the order of those names.
std::array<Camera, 6> cubeFaces(const Camera& camera, int side);

}  // namespace terrazzo
