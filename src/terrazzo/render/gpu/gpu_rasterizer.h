#pragma once

#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/render/rasterizer.h"

namespace terrazzo::gpu {

std::unique_ptr<Rasterizer> createGpuRasterizer(Gpu& gpu, DerivedCache& cache);

}  // namespace terrazzo::gpu
