// The fast back end: cull, project, bin and blend, vectorized and threaded. docs/renderer.md describes the stages.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

std::unique_ptr<Rasterizer> createCpuRasterizer(DerivedCache& cache);

}  // namespace terrazzo
