// The CPU back end: it culls, projects, bins, sorts and blends, with SIMD and threads. Pipeline runs the stages, and
// docs/internals/renderer.md describes them.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

std::unique_ptr<Rasterizer> createCpuRasterizer(DerivedCache& cache);

}  // namespace terrazzo
