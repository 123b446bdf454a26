// Creates the GPU's Rasterizer, which plans each pass on the host and queues it in a Submission.
#pragma once

#include "terrazzo/render/backend/rasterizer.h"
#include "terrazzo/render/gpu/gpu.h"

namespace terrazzo::gpu {

std::unique_ptr<Rasterizer> createGpuRasterizer(Gpu& gpu, DerivedCache& cache);

}  // namespace terrazzo::gpu
