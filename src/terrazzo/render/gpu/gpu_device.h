// The GPU back end, in Vulkan compute. docs/internals/renderer.md describes its stages.
#pragma once

#include "terrazzo/render/backend/device.h"

namespace terrazzo {
namespace gpu {
class Context;
class Gpu;
}  // namespace gpu

// Opens a usable GPU by its index in listGpus(). Its users share it, and it closes with the last. Throws DeviceError.
std::shared_ptr<Device> openGpuDevice(int index);

// Makes a device that is not shared, as for an engine's own.
std::shared_ptr<Device> gpuDeviceOn(std::shared_ptr<gpu::Context> context);

// `device` must come from one of these two.
gpu::Gpu& gpuOf(Device& device);

}  // namespace terrazzo
