// The GPU back end, in Vulkan compute. docs/renderer.md describes its stages.
#pragma once

#include "terrazzo/render/backend/device.h"

namespace terrazzo {
namespace gpu {
class Gpu;
}

// Opens a usable GPU by its index in listGpus(). Its users share it, and it closes with the last. Throws DeviceError.
std::shared_ptr<Device> openGpuDevice(int index);

// `device` must come from openGpuDevice().
gpu::Gpu& gpuOf(Device& device);

}  // namespace terrazzo
