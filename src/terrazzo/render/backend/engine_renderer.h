// Draws into an engine's own Vulkan images, on its own device and queue. docs/reference/embedding.md has the rules.
#pragma once

#include <vulkan/vulkan_core.h>

#include <memory>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo {

// c/terrazzo_vulkan.h describes the fields of these structs.
struct EngineDevice {
  VkPhysicalDevice physical;
  VkDevice device;
  VkQueue queue;
  uint32_t queueFamily;
  uint32_t apiVersion;
  const VkDeviceCreateInfo* createInfo;
};

struct EngineImage {
  VkImage image;
  VkFormat format;
  VkImageUsageFlags usage;
  VkImageLayout layout;
  VkImageLayout finalLayout;
  uint32_t arrayLayer;
};

struct EngineSemaphore {
  VkSemaphore semaphore;
  uint64_t value;
};

struct EngineTarget {
  enum class DepthKind { Linear, Standard, Reversed };

  EngineImage color;
  EngineImage depth;
  DepthKind depthKind;
  double farPlane;
  bool writesDepth;
  bool isBottomUp;
  EngineSemaphore wait;
  EngineSemaphore signal;
};

// One thread uses it at a time. Its destructor waits for its own work, and destroys all that it made on the device.
class EngineRenderer {
 public:
  static constexpr uint32_t kApiVersion = VK_API_VERSION_1_2;
  // Only a graphics queue may copy depth.
  static constexpr VkQueueFlags kQueueFlags = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;

  // Both throw DeviceError if the GPU cannot be used.
  static bool needsSubgroupSizeControl(VkPhysicalDevice physical);
  static std::unique_ptr<EngineRenderer> create(const EngineDevice& device);

  virtual ~EngineRenderer() = default;

  // The camera gives the size, and must have a near plane. If it throws, the images and semaphores are as they were.
  virtual void draw(const DrawList& list, const Camera& camera, const EngineTarget& target) = 0;
};

}  // namespace terrazzo
