// Renders debug views. They are ordinary passes over substitute models, so every back end has them.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

// Draws `pass` as `view` shows it. `view` is not None.
void renderDebugView(DebugView view, Pass pass, const Layers& layers, Rasterizer& rasterizer, Frame& frame);

}  // namespace terrazzo
