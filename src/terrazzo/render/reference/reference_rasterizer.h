// The reference back end, which is docs/reference/pixel.md in plain double precision. It lists, sorts and blends every
// fragment of every pixel.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

std::unique_ptr<Rasterizer> createReferenceRasterizer(DerivedCache& cache);

}  // namespace terrazzo
