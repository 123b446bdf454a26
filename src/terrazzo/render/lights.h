#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo {

// The list's lights, or the default ones, with unit directions in the camera's frame.
Lighting lightingInCameraFrame(const DrawList& list, const Camera& camera);

}  // namespace terrazzo
