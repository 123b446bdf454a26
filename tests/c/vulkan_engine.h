// A Vulkan engine of the tests' own, on a real GPU if there is one. TERRAZZO_VALIDATE_VULKAN turns on its validation.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrazzo/c/terrazzo_vulkan.h"

namespace terrazzo::test {

class VulkanEngine {
 public:
  using Report = void (*)(const char* finding);
  explicit VulkanEngine(Report report);
  VulkanEngine(const VulkanEngine&) = delete;
  VulkanEngine& operator=(const VulkanEngine&) = delete;
  ~VulkanEngine();

  bool hasDepthFormat(VkFormat format) const;

  // The image has two layers, of which the second is described.
  TerrazzoVulkanImage createImage(VkFormat format, VkExtent2D size, VkImageLayout layout);
  VkSemaphore createSemaphore(VkSemaphoreType type);

  // The first leaves the image in its layout, and the second expects it in its final one. Depth is copied as it is
  // stored. Colour is four floats a pixel, which the driver converts.
  void fill(const TerrazzoVulkanImage& image, VkExtent2D size, std::span<const std::byte> bytes);
  void read(const TerrazzoVulkanImage& image, VkExtent2D size, std::span<std::byte> bytes);

  // Submits no commands, and waits for the queue. Either semaphore may be null.
  void pass(VkSemaphore wait, VkSemaphore signal) const;

  TerrazzoVulkanDevice device{};
  VkPhysicalDeviceSubgroupSizeControlFeatures sizeControl{};
  VkPhysicalDeviceVulkan12Features features{};
  VkDeviceCreateInfo createInfo{};

 private:
  void listen();
  void createDevice();
  VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags wanted);
  void transfer(const TerrazzoVulkanImage& image, VkExtent2D size, std::span<std::byte> bytes, bool toImage);

  Report report_;
  VkInstance instance_ = VK_NULL_HANDLE;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  std::vector<std::function<void()>> destructors_;
};

}  // namespace terrazzo::test
