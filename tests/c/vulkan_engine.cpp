#include "c/vulkan_engine.h"

#include <cstdlib>
#include <cstring>
#include <glm/gtc/packing.hpp>
#include <stdexcept>
#include <string>

namespace terrazzo::test {
namespace {

void must(VkResult result) {
  if (result != VK_SUCCESS) throw std::runtime_error("Vulkan failed with " + std::to_string(result));
}

VKAPI_ATTR VkBool32 VKAPI_CALL passOn(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                      VkDebugUtilsMessageTypeFlagsEXT /*type*/,
                                      const VkDebugUtilsMessengerCallbackDataEXT* message, void* report) {
  (*static_cast<VulkanEngine::Report*>(report))(message->pMessage);
  return VK_FALSE;
}

VkImageAspectFlags aspectsOf(VkFormat format) {
  if (format < VK_FORMAT_D16_UNORM || format > VK_FORMAT_D32_SFLOAT_S8_UINT) return VK_IMAGE_ASPECT_COLOR_BIT;
  return VK_IMAGE_ASPECT_DEPTH_BIT | (format > VK_FORMAT_S8_UINT ? VK_IMAGE_ASPECT_STENCIL_BIT : 0);
}

void transition(VkCommandBuffer commands, const TerrazzoVulkanImage& image, VkImageLayout from, VkImageLayout to) {
  VkImageAspectFlags aspects = aspectsOf(image.format);
  if (image.layout == VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL) aspects = VK_IMAGE_ASPECT_DEPTH_BIT;
  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                     .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                     .oldLayout = from,
                                     .newLayout = to,
                                     .image = image.image,
                                     .subresourceRange = {aspects, 0, 1, image.array_layer, 1}};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, nullptr,
                       0, nullptr, 1, &barrier);
}

}  // namespace

VulkanEngine::VulkanEngine(Report report) : report_(report) {
  const char* const layer = "VK_LAYER_KHRONOS_validation";
  const char* const extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME};
  const VkValidationFeatureEnableEXT hazards = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
  const VkValidationFeaturesEXT checks{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1, &hazards};
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
  VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  const bool validates = std::getenv("TERRAZZO_VALIDATE_VULKAN") != nullptr;
  if (validates) info = {info.sType, &checks, 0, &application, 1, &layer, 2, extensions};
  must(vkCreateInstance(&info, nullptr, &instance_));
  destructors_.emplace_back([this] { vkDestroyInstance(instance_, nullptr); });
  if (validates) listen();
  createDevice();
}

void VulkanEngine::listen() {
  const VkDebugUtilsMessengerCreateInfoEXT listener{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                    .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT |
                                                                       VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                                                    .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                                                    .pfnUserCallback = passOn,
                                                    .pUserData = &report_};
  const auto start = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance_, "vkCreateDebugUtilsMessengerEXT"));
  const auto stop = reinterpret_cast<PFN_vkDestroyDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance_, "vkDestroyDebugUtilsMessengerEXT"));
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  must(start(instance_, &listener, nullptr, &messenger));
  destructors_.emplace_back([=, this] { stop(instance_, messenger, nullptr); });
}

void VulkanEngine::createDevice() {
  VkPhysicalDevice gpus[16];
  uint32_t count = std::size(gpus);
  must(vkEnumeratePhysicalDevices(instance_, &count, gpus));
  for (VkPhysicalDevice gpu : std::span(gpus, count)) {
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(gpu, &properties);
    if (device.physical_device == VK_NULL_HANDLE || properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU)
      device.physical_device = gpu;
  }
  TerrazzoVulkanNeeds needs;
  if (terrazzo_vulkan_needs(device.physical_device, &needs) != TERRAZZO_OK)
    throw std::runtime_error(terrazzo_last_error());

  static constexpr const char* kExtension = VK_EXT_SUBGROUP_SIZE_CONTROL_EXTENSION_NAME;
  static constexpr float kPriority = 1;
  static constexpr VkDeviceQueueCreateInfo kQueue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &kPriority};
  sizeControl = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_SIZE_CONTROL_FEATURES, nullptr, needs.subgroup_size_control,
                 needs.compute_full_subgroups};
  features = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
              .pNext = &sizeControl,
              .scalarBlockLayout = needs.scalar_block_layout,
              .separateDepthStencilLayouts = VK_TRUE,
              .timelineSemaphore = VK_TRUE,
              .bufferDeviceAddress = needs.buffer_device_address};
  createInfo = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1, &kQueue, 0, nullptr, 1, &kExtension};
  must(vkCreateDevice(device.physical_device, &createInfo, nullptr, &device.device));
  destructors_.emplace_back([this] { vkDestroyDevice(device.device, nullptr); });
  vkGetDeviceQueue(device.device, 0, 0, &device.queue);
  device.api_version = needs.api_version;
  device.create_info = &createInfo;

  const VkCommandPoolCreateInfo pool{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  must(vkCreateCommandPool(device.device, &pool, nullptr, &pool_));
  destructors_.emplace_back([this] { vkDestroyCommandPool(device.device, pool_, nullptr); });
}

VulkanEngine::~VulkanEngine() {
  while (!destructors_.empty()) {
    destructors_.back()();
    destructors_.pop_back();
  }
}

bool VulkanEngine::hasDepthFormat(VkFormat format) const {
  VkFormatProperties properties;
  vkGetPhysicalDeviceFormatProperties(device.physical_device, format, &properties);
  return (properties.optimalTilingFeatures & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) != 0;
}

VkDeviceMemory VulkanEngine::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags wanted) {
  VkPhysicalDeviceMemoryProperties kinds;
  vkGetPhysicalDeviceMemoryProperties(device.physical_device, &kinds);
  uint32_t type = 0;
  while ((needs.memoryTypeBits >> type & 1) == 0 || (wanted & ~kinds.memoryTypes[type].propertyFlags) != 0) ++type;
  const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, type};
  VkDeviceMemory memory = VK_NULL_HANDLE;
  must(vkAllocateMemory(device.device, &info, nullptr, &memory));
  destructors_.emplace_back([=, this] { vkFreeMemory(device.device, memory, nullptr); });
  return memory;
}

TerrazzoVulkanImage VulkanEngine::createImage(VkFormat format, VkExtent2D size, VkImageLayout layout) {
  const VkImageUsageFlags usage =
      VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
      (aspectsOf(format) == VK_IMAGE_ASPECT_COLOR_BIT ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                                      : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = {size.width, size.height, 1},
                               .mipLevels = 1,
                               .arrayLayers = 2,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = usage};
  VkImage image = VK_NULL_HANDLE;
  must(vkCreateImage(device.device, &info, nullptr, &image));
  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(device.device, image, &needs);
  must(vkBindImageMemory(device.device, image, allocate(needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT), 0));
  destructors_.emplace_back([=, this] { vkDestroyImage(device.device, image, nullptr); });
  return {.image = image, .format = format, .usage = usage, .layout = layout, .array_layer = 1};
}

VkSemaphore VulkanEngine::createSemaphore(VkSemaphoreType type) {
  const VkSemaphoreTypeCreateInfo kind{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, type};
  const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &kind};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  must(vkCreateSemaphore(device.device, &info, nullptr, &semaphore));
  destructors_.emplace_back([=, this] { vkDestroySemaphore(device.device, semaphore, nullptr); });
  return semaphore;
}

void VulkanEngine::fill(const TerrazzoVulkanImage& image, VkExtent2D size, std::span<const std::byte> bytes) {
  std::vector copy(bytes.begin(), bytes.end());
  // Lavapipe cannot blit to this format.
  for (size_t at = 0; image.format == VK_FORMAT_B10G11R11_UFLOAT_PACK32 && at < bytes.size(); at += 16) {
    glm::vec3 light;
    std::memcpy(&light.x, &bytes[at], sizeof light);
    const uint32_t packed = glm::packF2x11_1x10(light);
    std::memcpy(&copy[at / 4], &packed, sizeof packed);
  }
  transfer(image, size, copy, true);
}

void VulkanEngine::read(const TerrazzoVulkanImage& image, VkExtent2D size, std::span<std::byte> bytes) {
  transfer(image, size, bytes, false);
}

void VulkanEngine::transfer(const TerrazzoVulkanImage& image, VkExtent2D size, std::span<std::byte> bytes,
                            bool toImage) {
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = bytes.size(),
                                .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  VkBuffer buffer = VK_NULL_HANDLE;
  must(vkCreateBuffer(device.device, &info, nullptr, &buffer));
  VkMemoryRequirements needs;
  vkGetBufferMemoryRequirements(device.device, buffer, &needs);
  VkDeviceMemory memory = allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  destructors_.emplace_back([=, this] { vkDestroyBuffer(device.device, buffer, nullptr); });
  must(vkBindBufferMemory(device.device, buffer, memory, 0));
  void* mapped = nullptr;
  must(vkMapMemory(device.device, memory, 0, VK_WHOLE_SIZE, 0, &mapped));
  std::memcpy(mapped, bytes.data(), bytes.size());

  const VkCommandBufferAllocateInfo one{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_, .commandBufferCount = 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  must(vkAllocateCommandBuffers(device.device, &one, &commands));
  const VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  must(vkBeginCommandBuffer(commands, &begin));

  constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
  const VkImageLayout last = image.final_layout != VK_IMAGE_LAYOUT_UNDEFINED ? image.final_layout : image.layout;
  const VkImageSubresourceLayers layer{aspectsOf(image.format) & ~VK_IMAGE_ASPECT_STENCIL_BIT, 0, 1, 1};
  const bool converts = layer.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT && image.format != VK_FORMAT_R32_SFLOAT &&
                        !(toImage && image.format == VK_FORMAT_B10G11R11_UFLOAT_PACK32);
  const TerrazzoVulkanImage copied = converts ? createImage(VK_FORMAT_R32G32B32A32_SFLOAT, size, kGeneral) : image;
  const VkBufferImageCopy copy{.imageSubresource = layer, .imageExtent = {size.width, size.height, 1}};
  const VkOffset3D corner{static_cast<int>(size.width), static_cast<int>(size.height), 1};
  const VkImageBlit blit{layer, {{}, corner}, layer, {{}, corner}};
  transition(commands, image, toImage ? VK_IMAGE_LAYOUT_UNDEFINED : last, kGeneral);
  if (converts) transition(commands, copied, VK_IMAGE_LAYOUT_UNDEFINED, kGeneral);
  if (toImage) {
    vkCmdCopyBufferToImage(commands, buffer, copied.image, kGeneral, 1, &copy);
    transition(commands, copied, kGeneral, kGeneral);
    if (converts) vkCmdBlitImage(commands, copied.image, kGeneral, image.image, kGeneral, 1, &blit, VK_FILTER_NEAREST);
  } else {
    if (converts) vkCmdBlitImage(commands, image.image, kGeneral, copied.image, kGeneral, 1, &blit, VK_FILTER_NEAREST);
    transition(commands, copied, kGeneral, kGeneral);
    vkCmdCopyImageToBuffer(commands, copied.image, kGeneral, buffer, 1, &copy);
  }
  transition(commands, image, kGeneral, toImage ? image.layout : last);
  const VkMemoryBarrier toHost{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_TRANSFER_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &toHost, 0, nullptr,
                       0, nullptr);
  must(vkEndCommandBuffer(commands));
  const VkSubmitInfo work{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  must(vkQueueSubmit(device.queue, 1, &work, VK_NULL_HANDLE));
  must(vkQueueWaitIdle(device.queue));
  std::memcpy(bytes.data(), mapped, bytes.size());
}

void VulkanEngine::pass(VkSemaphore wait, VkSemaphore signal) const {
  const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo work{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                          .waitSemaphoreCount = wait != VK_NULL_HANDLE,
                          .pWaitSemaphores = &wait,
                          .pWaitDstStageMask = &stages,
                          .signalSemaphoreCount = signal != VK_NULL_HANDLE,
                          .pSignalSemaphores = &signal};
  must(vkQueueSubmit(device.queue, 1, &work, VK_NULL_HANDLE));
  must(vkQueueWaitIdle(device.queue));
}

}  // namespace terrazzo::test
