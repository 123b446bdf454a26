// docs/pixel.md in plain double precision: every fragment of every pixel is listed, sorted and blended.
#pragma once

#include "terrazzo/render/renderer.h"

namespace terrazzo {

std::unique_ptr<Renderer> createReferenceRenderer();

}  // namespace terrazzo
