// Converts between the Vulkan header's types and the library's.
#pragma once

#include "terrazzo/c/terrazzo_vulkan.h"
#include "terrazzo/render/backend/engine_renderer.h"

namespace terrazzo::c {

// Throws DeviceError if the GPU cannot be used.
TerrazzoVulkanNeeds needsOf(VkPhysicalDevice physical);

// Throws Error for a wrong size, kind of depth or far plane. The renderer checks the images.
EngineTarget engineTargetOf(const TerrazzoVulkanTarget& target, const TerrazzoCamera& camera);

}  // namespace terrazzo::c
