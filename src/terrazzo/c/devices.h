// Converts back ends and GPUs between the C header's types and the library's.
#pragma once

#include <string>

#include "terrazzo/c/terrazzo.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::c {

// A renderer, with its last warning.
struct WorldRenderer {
  std::unique_ptr<std::string> warning = std::make_unique<std::string>();
  std::unique_ptr<Renderer> renderer = Renderer::create();
};

// Throws Error for a wrong argument, and DeviceError if the GPU is missing or cannot be used.
WorldRenderer rendererOn(int32_t backend, int32_t gpu);

TerrazzoDeviceInfo infoOf(const WorldRenderer& drawing);
TerrazzoGpuInfo infoOf(const GpuList& list, int index);

}  // namespace terrazzo::c
