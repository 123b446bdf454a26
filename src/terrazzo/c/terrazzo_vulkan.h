// Terrazzo for Vulkan engines: draw a world into your own images, on your own device and queue. No pixel is read
// back. docs/reference/embedding.md is the manual. The handles must come from the system's Vulkan loader.
#pragma once

#include <vulkan/vulkan_core.h>

#include "terrazzo/c/terrazzo.h"

#ifdef __cplusplus
extern "C" {
#endif

// NOLINTBEGIN(modernize-use-using)

// Terrazzo's memory and pipelines on one device. It draws any number of worlds, and one thread at a time may use it.
typedef struct TerrazzoVulkan TerrazzoVulkan;

// What an engine must ask for when it creates its device.
typedef struct TerrazzoVulkanNeeds {
  uint32_t api_version;      // the least, of the instance
  VkQueueFlags queue_flags;  // of the family of the queue that Terrazzo is given
  VkBool32 buffer_device_address;
  VkBool32 scalar_block_layout;
  // Before Vulkan 1.3, these two also need the extension VK_EXT_subgroup_size_control.
  VkBool32 subgroup_size_control;
  VkBool32 compute_full_subgroups;
} TerrazzoVulkanNeeds;

typedef struct TerrazzoVulkanDevice {
  VkPhysicalDevice physical_device;
  VkDevice device;
  VkQueue queue;  // is used only during terrazzo_vulkan_draw, when no other thread may use it
  uint32_t queue_family;
  uint32_t api_version;  // as in the instance's VkApplicationInfo
  // What the device was created from, so that Terrazzo can name what is not enabled. If it is null, that goes
  // unchecked.
  const VkDeviceCreateInfo* create_info;
} TerrazzoVulkanDevice;

// The first mip level of a 2D image with one sample a pixel, which belongs to the queue's family.
typedef struct TerrazzoVulkanImage {
  VkImage image;
  VkFormat format;
  VkImageUsageFlags usage;     // as it was created: with TRANSFER_SRC, and with TRANSFER_DST if it is written
  VkImageLayout layout;        // in which the engine's earlier commands leave it
  VkImageLayout final_layout;  // in which Terrazzo leaves it; 0 for the same
  uint32_t array_layer;
} TerrazzoVulkanImage;

typedef struct TerrazzoVulkanSemaphore {
  VkSemaphore semaphore;  // may be null
  uint64_t value;         // of a timeline semaphore; 0 for a binary one
} TerrazzoVulkanSemaphore;

typedef struct TerrazzoVulkanTarget {
  int32_t width;  // of the part that is drawn, from texel (0, 0); both images must be at least as large
  int32_t height;
  int32_t bottom_up;  // not 0 if row 0 of both images is the bottom of the picture

  int32_t depth_kind;   // LINEAR needs the format R32_SFLOAT
  int32_t write_depth;  // not 0 to write depth as terrazzo_world_draw_with_depth does

  TerrazzoVulkanImage color;  // the picture is composited over this
  TerrazzoVulkanImage depth;  // its image is null if the engine has no depth buffer

  // Work on the same queue needs neither, since Terrazzo's barriers order it.
  TerrazzoVulkanSemaphore wait;    // before the images are touched; what signals it must have been submitted
  TerrazzoVulkanSemaphore signal;  // once they are complete
} TerrazzoVulkanTarget;

// NOLINTEND(modernize-use-using)

// The GPU's instance must be for Vulkan 1.2 or later. The status is TERRAZZO_ERROR_DEVICE if the GPU cannot be used.
TerrazzoStatus terrazzo_vulkan_needs(VkPhysicalDevice physical_device, TerrazzoVulkanNeeds* needs);

TerrazzoStatus terrazzo_vulkan_create(const TerrazzoVulkanDevice* device, TerrazzoVulkan** vulkan);

// Waits for Terrazzo's work, and destroys all that it made on the device. Call it before vkDestroyDevice. Worlds and
// assets may be freed before or after. `vulkan` may be null.
void terrazzo_vulkan_free(TerrazzoVulkan* vulkan);

// Draws what terrazzo_world_draw does, whatever the world's back end is. Submit the commands that draw the images
// first. It waits until the queue has drawn Terrazzo's layer, and returns once the writing of the images is submitted.
// After a failure, the images and semaphores are as they were, unless the device is lost.
TerrazzoStatus terrazzo_vulkan_draw(TerrazzoVulkan* vulkan, const TerrazzoWorld* world, const TerrazzoCamera* camera,
                                    const TerrazzoVulkanTarget* target);

#ifdef __cplusplus
}
#endif
