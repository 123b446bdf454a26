// The fast back end: cull, project, bin and blend, vectorized and threaded. docs/renderer.md describes the stages.
#pragma once

#include "terrazzo/render/pass.h"

namespace terrazzo {

std::unique_ptr<Rasterizer> createCpuRasterizer();

}  // namespace terrazzo
