// Draws the ground grid into a finished frame.
#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/render/frame.h"

namespace terrazzo::viewer {

// The grid lies in the plane y = 0 of `worldFromLevel`, with lines `spacing` apart in the world. The frame needs its
// colour and its median depth, behind which the grid shows only faintly.
void drawGroundGrid(const Camera& camera, const Mat4d& worldFromLevel, double spacing, Frame& frame);

}  // namespace terrazzo::viewer
