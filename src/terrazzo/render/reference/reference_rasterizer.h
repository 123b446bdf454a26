// docs/pixel.md in plain double precision: every fragment of every pixel is listed, sorted and blended.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

std::unique_ptr<Rasterizer> createReferenceRasterizer(DerivedCache& cache);

}  // namespace terrazzo
