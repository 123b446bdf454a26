// Vulkan's functions, which are looked up at run time, so that the program also starts on a machine without Vulkan.
#pragma once

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

// These need no instance.
#define TERRAZZO_GLOBAL_VULKAN_FUNCTIONS(EACH) \
  EACH(vkCreateInstance)                       \
  EACH(vkEnumerateInstanceExtensionProperties) \
  EACH(vkEnumerateInstanceVersion)

#define TERRAZZO_INSTANCE_VULKAN_FUNCTIONS(EACH) \
  EACH(vkAllocateCommandBuffers)                 \
  EACH(vkAllocateDescriptorSets)                 \
  EACH(vkAllocateMemory)                         \
  EACH(vkBeginCommandBuffer)                     \
  EACH(vkBindBufferMemory)                       \
  EACH(vkCmdBindDescriptorSets)                  \
  EACH(vkCmdBindPipeline)                        \
  EACH(vkCmdCopyBuffer)                          \
  EACH(vkCmdCopyBufferToImage)                   \
  EACH(vkCmdCopyImageToBuffer)                   \
  EACH(vkCmdDispatch)                            \
  EACH(vkCmdDispatchIndirect)                    \
  EACH(vkCmdFillBuffer)                          \
  EACH(vkCmdPipelineBarrier)                     \
  EACH(vkCmdPushConstants)                       \
  EACH(vkCmdResetQueryPool)                      \
  EACH(vkCmdWriteTimestamp)                      \
  EACH(vkCreateBuffer)                           \
  EACH(vkCreateCommandPool)                      \
  EACH(vkCreateComputePipelines)                 \
  EACH(vkCreateDebugUtilsMessengerEXT)           \
  EACH(vkCreateDescriptorPool)                   \
  EACH(vkCreateDescriptorSetLayout)              \
  EACH(vkCreateDevice)                           \
  EACH(vkCreateFence)                            \
  EACH(vkCreatePipelineCache)                    \
  EACH(vkCreatePipelineLayout)                   \
  EACH(vkCreateQueryPool)                        \
  EACH(vkCreateShaderModule)                     \
  EACH(vkDestroyBuffer)                          \
  EACH(vkDestroyCommandPool)                     \
  EACH(vkDestroyDescriptorPool)                  \
  EACH(vkDestroyDescriptorSetLayout)             \
  EACH(vkDestroyDevice)                          \
  EACH(vkDestroyFence)                           \
  EACH(vkDestroyPipeline)                        \
  EACH(vkDestroyPipelineCache)                   \
  EACH(vkDestroyPipelineLayout)                  \
  EACH(vkDestroyQueryPool)                       \
  EACH(vkDestroyShaderModule)                    \
  EACH(vkDeviceWaitIdle)                         \
  EACH(vkEndCommandBuffer)                       \
  EACH(vkEnumerateDeviceExtensionProperties)     \
  EACH(vkEnumeratePhysicalDevices)               \
  EACH(vkFreeMemory)                             \
  EACH(vkGetBufferDeviceAddress)                 \
  EACH(vkGetBufferMemoryRequirements)            \
  EACH(vkGetDeviceQueue)                         \
  EACH(vkGetFenceStatus)                         \
  EACH(vkGetMemoryFdKHR)                         \
  EACH(vkGetPhysicalDeviceFeatures2)             \
  EACH(vkGetPhysicalDeviceMemoryProperties)      \
  EACH(vkGetPhysicalDeviceProperties)            \
  EACH(vkGetPhysicalDeviceProperties2)           \
  EACH(vkGetPhysicalDeviceQueueFamilyProperties) \
  EACH(vkGetPipelineCacheData)                   \
  EACH(vkGetQueryPoolResults)                    \
  EACH(vkMapMemory)                              \
  EACH(vkQueueSubmit)                            \
  EACH(vkResetCommandPool)                       \
  EACH(vkResetDescriptorPool)                    \
  EACH(vkResetFences)                            \
  EACH(vkUpdateDescriptorSets)                   \
  EACH(vkWaitForFences)

namespace terrazzo::gpu {

#define TERRAZZO_DECLARE(name) inline PFN_##name name = nullptr;
TERRAZZO_GLOBAL_VULKAN_FUNCTIONS(TERRAZZO_DECLARE)
TERRAZZO_INSTANCE_VULKAN_FUNCTIONS(TERRAZZO_DECLARE)
#undef TERRAZZO_DECLARE

// Opens the system's Vulkan loader, and sets the functions of core Vulkan. The loader exports those for any instance,
// so they also serve an engine's. Returns false if there is no loader.
bool loadGlobalFunctions();

// Sets the functions of extensions, for Terrazzo's own instance. Those of an extension that is not enabled stay null.
void loadInstanceFunctions(VkInstance instance);

}  // namespace terrazzo::gpu
