#include "terrazzo/render/gpu/vulkan/context.h"

#include <fmt/format.h>

#include "terrazzo/render/backend/device.h"

namespace terrazzo::gpu {

Context::Context(const PhysicalDevice& physical) : physical_(physical) {
  VkPhysicalDeviceSubgroupSizeControlFeatures pinning{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES,
                                                      nullptr, VK_TRUE, VK_TRUE};
  const VkPhysicalDeviceVulkan12Features features{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
                                                  .pNext = physical.pinsSubgroupSize ? &pinning : nullptr,
                                                  .scalarBlockLayout = VK_TRUE,
                                                  .bufferDeviceAddress = VK_TRUE};
  std::vector<const char*> extensions;
  if (physical.pinsSubgroupSize) extensions.push_back(VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME);
  if (physical.isPortabilitySubset) extensions.push_back("VK_KHR_portability_subset");
  if (physical.exportsMemory) extensions.push_back(VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME);
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                      .queueFamilyIndex = physical.queueFamily,
                                      .queueCount = 1,
                                      .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &features,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queue,
                                .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                .ppEnabledExtensionNames = extensions.data()};
  check(vkCreateDevice(physical.handle, &info, nullptr, &device_));
  vkGetDeviceQueue(device_, physical.queueFamily, 0, &queue_);
}

Context::~Context() {
  if (isBorrowed_) return;
  vkDeviceWaitIdle(device_);
  vkDestroyDevice(device_, nullptr);
}

void Context::check(VkResult result) const {
  if (result >= 0) return;
  if (result == VK_ERROR_DEVICE_LOST) lost_ = true;
  throw DeviceError(fmt::format("{}: {}", physical_.info.name, describe(result)));
}

void Context::submit(VkCommandBuffer commands, VkFence fence, VkSubmitInfo info) {
  if (lost_) check(VK_ERROR_DEVICE_LOST);  // a driver need not say so again
  info.commandBufferCount = 1;
  info.pCommandBuffers = &commands;
  const std::scoped_lock lock(queueMutex_);
  check(vkQueueSubmit(queue_, 1, &info, fence));
}

}  // namespace terrazzo::gpu
