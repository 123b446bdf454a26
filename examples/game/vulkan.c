#include "vulkan.h"

#include <SDL_vulkan.h>
#include <terrazzo/c/terrazzo_vulkan.h>

#include "require.h"
#include "shapes.h"

enum { kMostItems = 16 };  // of each list that Vulkan gives

static const VkFormat kColorFormat = VK_FORMAT_B8G8R8A8_UNORM;
static const VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT;

// Terrazzo copies from both images, and back to the one that it writes.
static const VkImageUsageFlags kColorUsage =
    VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
static const VkImageUsageFlags kDepthUsage =
    VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;

// All that has the window's size.
typedef struct {
  VkExtent2D size;
  VkSwapchainKHR swapchain;
  uint32_t imageCount;
  VkImage images[kMostItems];
  VkImageView views[kMostItems];
  VkSemaphore complete[kMostItems];
  VkImage depth;
  VkDeviceMemory depthMemory;
  VkImageView depthView;
} Screen;

struct Vulkan {
  SDL_Window* window;
  VkInstance instance;
  VkSurfaceKHR surface;
  VkPhysicalDevice gpu;
  uint32_t queueFamily;
  VkDevice device;
  VkQueue queue;
  VkCommandPool pool;
  VkCommandBuffer commands;
  VkSemaphore acquired;
  VkFence shapesDrawn;
  ShapePipeline shapes;
  Screen screen;
  TerrazzoVulkan* terrazzo;
};

static void createInstance(Vulkan* vulkan) {
  const char* extensions[kMostItems];
  unsigned count = kMostItems;
  require(SDL_Vulkan_GetInstanceExtensions(vulkan->window, &count, extensions), NULL);
  const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
  const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application,
                                     .enabledExtensionCount = count, .ppEnabledExtensionNames = extensions};
  checkVulkan(vkCreateInstance(&info, NULL, &vulkan->instance));
  require(SDL_Vulkan_CreateSurface(vulkan->window, vulkan->instance, &vulkan->surface), NULL);
}

// Takes the first GPU and queue family that suit both the game and Terrazzo. Returns false if there is none.
static bool chooseGpu(Vulkan* vulkan, TerrazzoVulkanNeeds* needs) {
  VkPhysicalDevice gpus[kMostItems];
  uint32_t gpuCount = kMostItems;
  checkVulkan(vkEnumeratePhysicalDevices(vulkan->instance, &gpuCount, gpus));
  for (uint32_t index = 0; index < gpuCount; ++index) {
    vulkan->gpu = gpus[index];
    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(vulkan->gpu, &properties);
    if (properties.apiVersion < VK_API_VERSION_1_3 || terrazzo_vulkan_needs(vulkan->gpu, needs) != TERRAZZO_OK)
      continue;
    VkQueueFamilyProperties families[kMostItems];
    uint32_t familyCount = kMostItems;
    vkGetPhysicalDeviceQueueFamilyProperties(vulkan->gpu, &familyCount, families);
    for (vulkan->queueFamily = 0; vulkan->queueFamily < familyCount; ++vulkan->queueFamily) {
      VkBool32 presents = VK_FALSE;
      checkVulkan(vkGetPhysicalDeviceSurfaceSupportKHR(vulkan->gpu, vulkan->queueFamily, vulkan->surface, &presents));
      if (presents && (needs->queue_flags & ~families[vulkan->queueFamily].queueFlags) == 0) return true;
    }
  }
  return false;
}

// Enables Terrazzo's features beside the game's own, and then hands it the device.
static void createDevice(Vulkan* vulkan) {
  TerrazzoVulkanNeeds needs;
  require(chooseGpu(vulkan, &needs), "no GPU with Vulkan 1.3 suits both this screen and Terrazzo");
  VkPhysicalDeviceVulkan13Features of13 = {
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .subgroupSizeControl = needs.subgroup_size_control,
      .computeFullSubgroups = needs.compute_full_subgroups, .synchronization2 = VK_TRUE, .dynamicRendering = VK_TRUE};
  const VkPhysicalDeviceVulkan12Features of12 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, .pNext = &of13,
                                                 .scalarBlockLayout = needs.scalar_block_layout,
                                                 .bufferDeviceAddress = needs.buffer_device_address};
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                         .queueFamilyIndex = vulkan->queueFamily, .queueCount = 1,
                                         .pQueuePriorities = &priority};
  const char* const extension = VK_KHR_SWAPCHAIN_EXTENSION_NAME;
  const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   .pNext = &of12,
                                   .queueCreateInfoCount = 1,
                                   .pQueueCreateInfos = &queue,
                                   .enabledExtensionCount = 1,
                                   .ppEnabledExtensionNames = &extension};
  checkVulkan(vkCreateDevice(vulkan->gpu, &info, NULL, &vulkan->device));
  vkGetDeviceQueue(vulkan->device, vulkan->queueFamily, 0, &vulkan->queue);

  const TerrazzoVulkanDevice device = {.physical_device = vulkan->gpu,
                                       .device = vulkan->device,
                                       .queue = vulkan->queue,
                                       .queue_family = vulkan->queueFamily,
                                       .api_version = VK_API_VERSION_1_3,
                                       .create_info = &info};
  check(terrazzo_vulkan_create(&device, &vulkan->terrazzo));
}

static VkSemaphore createSemaphore(VkDevice device) {
  const VkSemaphoreCreateInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
  VkSemaphore semaphore = VK_NULL_HANDLE;
  checkVulkan(vkCreateSemaphore(device, &info, NULL, &semaphore));
  return semaphore;
}

static VkImageView createView(VkDevice device, VkImage image, VkFormat format, VkImageAspectFlags aspect) {
  const VkImageViewCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = image,
                                      .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format,
                                      .subresourceRange = {aspect, 0, 1, 0, 1}};
  VkImageView view = VK_NULL_HANDLE;
  checkVulkan(vkCreateImageView(device, &info, NULL, &view));
  return view;
}

static void createDepth(const Vulkan* vulkan, Screen* screen) {
  const VkImageCreateInfo info = {VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                                  .imageType = VK_IMAGE_TYPE_2D,
                                  .format = kDepthFormat,
                                  .extent = {screen->size.width, screen->size.height, 1},
                                  .mipLevels = 1,
                                  .arrayLayers = 1,
                                  .samples = VK_SAMPLE_COUNT_1_BIT,
                                  .usage = kDepthUsage};
  checkVulkan(vkCreateImage(vulkan->device, &info, NULL, &screen->depth));
  VkMemoryRequirements needs;
  vkGetImageMemoryRequirements(vulkan->device, screen->depth, &needs);
  VkPhysicalDeviceMemoryProperties kinds;
  vkGetPhysicalDeviceMemoryProperties(vulkan->gpu, &kinds);
  uint32_t type = 0;  // Vulkan promises one that is local to the device
  while ((needs.memoryTypeBits >> type & 1) == 0 ||
         (kinds.memoryTypes[type].propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT) == 0) {
    ++type;
  }
  const VkMemoryAllocateInfo memory = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size, type};
  checkVulkan(vkAllocateMemory(vulkan->device, &memory, NULL, &screen->depthMemory));
  checkVulkan(vkBindImageMemory(vulkan->device, screen->depth, screen->depthMemory, 0));
  screen->depthView = createView(vulkan->device, screen->depth, kDepthFormat, VK_IMAGE_ASPECT_DEPTH_BIT);
}

static void destroyScreen(Vulkan* vulkan) {
  Screen* screen = &vulkan->screen;
  checkVulkan(vkDeviceWaitIdle(vulkan->device));
  for (uint32_t index = 0; index < screen->imageCount; ++index) {
    vkDestroyImageView(vulkan->device, screen->views[index], NULL);
    vkDestroySemaphore(vulkan->device, screen->complete[index], NULL);
  }
  vkDestroySwapchainKHR(vulkan->device, screen->swapchain, NULL);
  vkDestroyImageView(vulkan->device, screen->depthView, NULL);
  vkDestroyImage(vulkan->device, screen->depth, NULL);
  vkFreeMemory(vulkan->device, screen->depthMemory, NULL);
  *screen = (Screen){.imageCount = 0};
}

// Terrazzo keeps nothing of an image, so it need not hear of a new size. Returns false while the window has none.
static bool fitScreen(Vulkan* vulkan) {
  VkSurfaceCapabilitiesKHR surface;
  checkVulkan(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vulkan->gpu, vulkan->surface, &surface));
  int width = 0, height = 0;
  SDL_Vulkan_GetDrawableSize(vulkan->window, &width, &height);
  const VkExtent2D size =
      surface.currentExtent.width != UINT32_MAX ? surface.currentExtent : (VkExtent2D){width, height};
  Screen* screen = &vulkan->screen;
  if (size.width == 0 || size.height == 0) return false;
  if (size.width == screen->size.width && size.height == screen->size.height) return true;

  destroyScreen(vulkan);
  require((kColorUsage & ~surface.supportedUsageFlags) == 0, "the screen's images cannot be copied");
  const VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                         .surface = vulkan->surface,
                                         .minImageCount = surface.minImageCount,
                                         .imageFormat = kColorFormat,
                                         .imageExtent = size,
                                         .imageArrayLayers = 1,
                                         .imageUsage = kColorUsage,
                                         .preTransform = surface.currentTransform,
                                         .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                         .presentMode = VK_PRESENT_MODE_FIFO_KHR};
  *screen = (Screen){.size = size};
  checkVulkan(vkCreateSwapchainKHR(vulkan->device, &info, NULL, &screen->swapchain));
  checkVulkan(vkGetSwapchainImagesKHR(vulkan->device, screen->swapchain, &screen->imageCount, NULL));
  require(screen->imageCount <= kMostItems, "the screen has too many images");
  checkVulkan(vkGetSwapchainImagesKHR(vulkan->device, screen->swapchain, &screen->imageCount, screen->images));
  for (uint32_t index = 0; index < screen->imageCount; ++index) {
    screen->views[index] = createView(vulkan->device, screen->images[index], kColorFormat, VK_IMAGE_ASPECT_COLOR_BIT);
    screen->complete[index] = createSemaphore(vulkan->device);
  }
  createDepth(vulkan, screen);
  return true;
}

Vulkan* startVulkan(SDL_Window* window) {
  Vulkan* vulkan = calloc(1, sizeof *vulkan);
  require(vulkan != NULL, "out of memory");
  vulkan->window = window;
  createInstance(vulkan);
  createDevice(vulkan);
  const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                        .queueFamilyIndex = vulkan->queueFamily};
  checkVulkan(vkCreateCommandPool(vulkan->device, &pool, NULL, &vulkan->pool));
  const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = vulkan->pool,
                                           .commandBufferCount = 1};
  checkVulkan(vkAllocateCommandBuffers(vulkan->device, &one, &vulkan->commands));
  const VkFenceCreateInfo fence = {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = VK_FENCE_CREATE_SIGNALED_BIT};
  checkVulkan(vkCreateFence(vulkan->device, &fence, NULL, &vulkan->shapesDrawn));
  vulkan->acquired = createSemaphore(vulkan->device);
  vulkan->shapes = createShapePipeline(vulkan->device, kColorFormat, kDepthFormat);
  return vulkan;
}

static void discardAndAttach(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspect) {
  const VkImageMemoryBarrier barrier = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                                        .newLayout = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
                                        .image = image,
                                        .subresourceRange = {aspect, 0, 1, 0, 1}};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT, 0, 0, NULL, 0,
                       NULL, 1, &barrier);
}

static void submitShapes(const Vulkan* vulkan, const View* view, uint32_t image) {
  const Screen* screen = &vulkan->screen;
  checkVulkan(vkResetFences(vulkan->device, 1, &vulkan->shapesDrawn));
  checkVulkan(vkResetCommandPool(vulkan->device, vulkan->pool, 0));
  const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  checkVulkan(vkBeginCommandBuffer(vulkan->commands, &begin));
  discardAndAttach(vulkan->commands, screen->images[image], VK_IMAGE_ASPECT_COLOR_BIT);
  discardAndAttach(vulkan->commands, screen->depth, VK_IMAGE_ASPECT_DEPTH_BIT);
  drawShapes(vulkan->commands, vulkan->shapes, view, screen->views[image], screen->depthView, screen->size);
  checkVulkan(vkEndCommandBuffer(vulkan->commands));
  const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  const VkSubmitInfo work = {
      VK_STRUCTURE_TYPE_SUBMIT_INFO, .waitSemaphoreCount = 1, .pWaitSemaphores = &vulkan->acquired,
      .pWaitDstStageMask = &stages,  .commandBufferCount = 1, .pCommandBuffers = &vulkan->commands};
  checkVulkan(vkQueueSubmit(vulkan->queue, 1, &work, vulkan->shapesDrawn));
}

static bool isOutOfDate(Vulkan* vulkan, VkResult result) {
  result == VK_ERROR_OUT_OF_DATE_KHR ? destroyScreen(vulkan) : checkVulkan(result);
  return result == VK_ERROR_OUT_OF_DATE_KHR;
}

void showFromVulkan(Vulkan* vulkan, const Game* game) {
  const Screen* screen = &vulkan->screen;
  uint32_t image = 0;
  checkVulkan(vkWaitForFences(vulkan->device, 1, &vulkan->shapesDrawn, VK_TRUE, UINT64_MAX));
  if (!fitScreen(vulkan) || isOutOfDate(vulkan, vkAcquireNextImageKHR(vulkan->device, screen->swapchain, UINT64_MAX,
                                                                      vulkan->acquired, VK_NULL_HANDLE, &image))) {
    return;
  }
  View view = viewGame(game);
  submitShapes(vulkan, &view, image);

  view.camera.far_plane = INFINITY;
  const TerrazzoVulkanTarget target = {
      .width = (int32_t)screen->size.width,
      .height = (int32_t)screen->size.height,
      .depth_kind = TERRAZZO_DEPTH_REVERSED,
      .color = {screen->images[image], kColorFormat, kColorUsage, VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
                .final_layout = VK_IMAGE_LAYOUT_PRESENT_SRC_KHR},
      .depth = {screen->depth, kDepthFormat, kDepthUsage, VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL},
      .signal = {screen->complete[image]}};
  check(terrazzo_vulkan_draw(vulkan->terrazzo, game->world, &view.camera, &target));

  const VkPresentInfoKHR present = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,          .waitSemaphoreCount = 1,
                                    .pWaitSemaphores = &screen->complete[image], .swapchainCount = 1,
                                    .pSwapchains = &screen->swapchain,           .pImageIndices = &image};
  isOutOfDate(vulkan, vkQueuePresentKHR(vulkan->queue, &present));
}

void endVulkan(Vulkan* vulkan) {
  terrazzo_vulkan_free(vulkan->terrazzo);  // before the device
  destroyScreen(vulkan);
  destroyShapePipeline(vulkan->device, vulkan->shapes);
  vkDestroySemaphore(vulkan->device, vulkan->acquired, NULL);
  vkDestroyFence(vulkan->device, vulkan->shapesDrawn, NULL);
  vkDestroyCommandPool(vulkan->device, vulkan->pool, NULL);
  vkDestroyDevice(vulkan->device, NULL);
  vkDestroySurfaceKHR(vulkan->instance, vulkan->surface, NULL);
  vkDestroyInstance(vulkan->instance, NULL);
  free(vulkan);
}
