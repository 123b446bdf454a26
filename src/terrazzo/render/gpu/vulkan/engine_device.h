// Checks that Terrazzo can run on a device that an engine has made.
#pragma once

#include "terrazzo/render/gpu/vulkan/instance.h"

#include "terrazzo/render/backend/engine_renderer.h"

namespace terrazzo::gpu {

// Throws DeviceError if the GPU lacks something.
PhysicalDevice usableDevice(VkPhysicalDevice handle);

// Also throws Error if the engine has not enabled something. The result names the engine's queue family.
PhysicalDevice usableDevice(const EngineDevice& engine);

}  // namespace terrazzo::gpu
