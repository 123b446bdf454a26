// The process's one Vulkan instance, and the physical devices that it has found.
#pragma once

#include "terrazzo/render/gpu/vulkan/loader.h"

#include <array>
#include <string_view>
#include <vector>

#include "terrazzo/render/devices.h"

namespace terrazzo::gpu {

struct PhysicalDevice {
  VkPhysicalDevice handle = VK_NULL_HANDLE;
  GpuInfo info;
  VkPhysicalDeviceProperties properties{};
  VkPhysicalDeviceMemoryProperties memory{};
  uint64_t largestBuffer = 0;
  uint32_t queueFamily = 0;
  uint32_t timestampBits = 0;
  bool pinsSubgroupSize = false;
  bool isPortabilitySubset = false;  // as MoltenVK is
  bool exportsMemory = false;        // as an opaque file descriptor
  std::array<uint8_t, VK_UUID_SIZE> uuid{};
};

struct VulkanInstance {
  VkInstance handle = VK_NULL_HANDLE;
  std::vector<PhysicalDevice> devices;
  std::string problem;  // why there are none
};

// It is made at the first call, and stays until the process ends.
const VulkanInstance& vulkanInstance();

// Examines a device of any instance. Call loadGlobalFunctions() first.
PhysicalDevice describeDevice(VkPhysicalDevice handle);

// With TERRAZZO_VALIDATE_VULKAN set, throws Error once the validation layer has found anything.
void throwIfInvalid();

// A result in plain words, such as "the GPU is out of memory".
std::string describe(VkResult result);

}  // namespace terrazzo::gpu
