// Draws the picture that glass refracts: the scene behind it, without any glass.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

// Sets `pass.lights.behindGlass`, if the pass has a mesh that refracts and may be in view. The pass must have all its
// other lights. `side` draws the picture, and has no frames queued.
void addPictureBehindGlass(Pass& pass, Rasterizer& side);

}  // namespace terrazzo
