#include "terrazzo/render/gpu/vulkan/engine_images.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/render/gpu/layout/engine.h"

namespace terrazzo::gpu {
namespace {

struct EngineFormat {
  VkFormat format;
  std::string_view name;
  uint texels;
  size_t bytes = 4;
  VkImageAspectFlags aspects = VK_IMAGE_ASPECT_COLOR_BIT;
};

constexpr VkImageAspectFlags kDepthAndStencil = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;

constexpr EngineFormat kEngineColorFormats[] = {
    {VK_FORMAT_R8G8B8A8_UNORM, "R8G8B8A8_UNORM", kTexelsRgba8},
    {VK_FORMAT_R8G8B8A8_SRGB, "R8G8B8A8_SRGB", kTexelsRgba8},
    {VK_FORMAT_B8G8R8A8_UNORM, "B8G8R8A8_UNORM", kTexelsBgra8},
    {VK_FORMAT_B8G8R8A8_SRGB, "B8G8R8A8_SRGB", kTexelsBgra8},
    {VK_FORMAT_A2B10G10R10_UNORM_PACK32, "A2B10G10R10_UNORM_PACK32", kTexelsRgb10A2},
    {VK_FORMAT_R16G16B16A16_SFLOAT, "R16G16B16A16_SFLOAT", kTexelsRgba16Float, 8},
    {VK_FORMAT_B10G11R11_UFLOAT_PACK32, "B10G11R11_UFLOAT_PACK32", kTexelsRg11B10Float}};

constexpr EngineFormat kEngineDepthFormats[] = {
    {VK_FORMAT_D32_SFLOAT, "D32_SFLOAT", kTexelsDepthFloat, 4, VK_IMAGE_ASPECT_DEPTH_BIT},
    {VK_FORMAT_D32_SFLOAT_S8_UINT, "D32_SFLOAT_S8_UINT", kTexelsDepthFloat, 4, kDepthAndStencil},
    {VK_FORMAT_D24_UNORM_S8_UINT, "D24_UNORM_S8_UINT", kTexelsDepth24, 4, kDepthAndStencil},
    {VK_FORMAT_X8_D24_UNORM_PACK32, "X8_D24_UNORM_PACK32", kTexelsDepth24, 4, VK_IMAGE_ASPECT_DEPTH_BIT},
    {VK_FORMAT_D16_UNORM, "D16_UNORM", kTexelsDepth16, 2, VK_IMAGE_ASPECT_DEPTH_BIT},
    {VK_FORMAT_R32_SFLOAT, "R32_SFLOAT", kTexelsDepthFloat}};

const EngineFormat& formatAmong(std::span<const EngineFormat> formats, VkFormat format, const char* image) {
  const auto found = std::ranges::find(formats, format, &EngineFormat::format);
  if (found != formats.end()) return *found;
  std::vector<std::string_view> names;
  for (const EngineFormat& each : formats) names.push_back(each.name);
  throw Error(fmt::format("the {} image's format is {}; it must be one of {}", image, static_cast<int>(format),
                          fmt::join(names, ", ")));
}

bool isOfDepthAlone(VkImageLayout layout) {
  return layout == VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL || layout == VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL;
}

}  // namespace

ImageRegion::ImageRegion(const EngineImage& image, const uvec2& size, Role role) : image_(image), size_(size) {
  const char* name = role == Role::Color ? "color" : "depth";
  if (image.image == VK_NULL_HANDLE) throw Error(fmt::format("the {} image is null", name));
  const EngineFormat& format = role == Role::Color ? formatAmong(kEngineColorFormats, image.format, name)
                                                   : formatAmong(kEngineDepthFormats, image.format, name);
  if ((image.usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) == 0)
    throw Error(fmt::format("the {} image's usage lacks VK_IMAGE_USAGE_TRANSFER_SRC_BIT", name));
  if ((image.usage & VK_IMAGE_USAGE_TRANSFER_DST_BIT) == 0 && role != Role::Depth)
    throw Error(fmt::format("the {} image's usage lacks VK_IMAGE_USAGE_TRANSFER_DST_BIT", name));
  if (image.finalLayout == VK_IMAGE_LAYOUT_UNDEFINED) image_.finalLayout = image.layout;
  if (image.layout == VK_IMAGE_LAYOUT_UNDEFINED || image.layout == VK_IMAGE_LAYOUT_PREINITIALIZED ||
      image.finalLayout == VK_IMAGE_LAYOUT_PREINITIALIZED)
    throw Error(fmt::format("the {} image's layout must not be UNDEFINED or PREINITIALIZED; clear it first", name));

  texelFormat_ = format.texels;
  bytes_ = Allocator::aligned(format.bytes * size.x * size.y);
  // An engine that names a layout of depth alone keeps the stencil's layout apart.
  const bool leavesStencil = isOfDepthAlone(image.layout) || isOfDepthAlone(image.finalLayout);
  aspects_ = leavesStencil ? format.aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT : format.aspects;
}

void ImageRegion::read(Commands& commands, const Memory& to) const {
  commands.hold(to.owner);
  const VkBufferImageCopy copy = copyAt(to);
  changeLayout(commands, image_.layout, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
  vkCmdCopyImageToBuffer(commands.handle(), image_.image, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, to.buffer, 1, &copy);
  changeLayout(commands, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, image_.layout);
}

void ImageRegion::write(Commands& commands, const Memory& from) const {
  commands.hold(from.owner);
  const VkBufferImageCopy copy = copyAt(from);
  changeLayout(commands, image_.layout, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
  vkCmdCopyBufferToImage(commands.handle(), from.buffer, image_.image, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &copy);
  changeLayout(commands, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, image_.finalLayout);
}

// The engine's stages on either side are unknown, so this is a barrier for them all.
void ImageRegion::changeLayout(Commands& commands, VkImageLayout from, VkImageLayout to) const {
  constexpr VkAccessFlags kAnyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
  const VkMemoryBarrier buffers{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT, kAnyAccess};
  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                                     .dstAccessMask = kAnyAccess,
                                     .oldLayout = from,
                                     .newLayout = to,
                                     .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                     .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                     .image = image_.image,
                                     .subresourceRange = {aspects_, 0, 1, image_.arrayLayer, 1}};
  vkCmdPipelineBarrier(commands.handle(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1,
                       &buffers, 0, nullptr, 1, &barrier);
}

VkBufferImageCopy ImageRegion::copyAt(const Memory& memory) const {
  return {.bufferOffset = memory.offset,
          .imageSubresource = {aspects_ & ~VK_IMAGE_ASPECT_STENCIL_BIT, 0, image_.arrayLayer, 1},
          .imageExtent = {size_.x, size_.y, 1}};
}

void submitBetween(const EngineSemaphore& wait, Commands& commands, const EngineSemaphore& signal) {
  const uint32_t waits = wait.semaphore != VK_NULL_HANDLE ? 1 : 0;
  const uint32_t signals = signal.semaphore != VK_NULL_HANDLE ? 1 : 0;
  const VkTimelineSemaphoreSubmitInfo values{
      VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, nullptr, waits, &wait.value, signals, &signal.value};
  const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  commands.submit({.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
                   .pNext = &values,
                   .waitSemaphoreCount = waits,
                   .pWaitSemaphores = &wait.semaphore,
                   .pWaitDstStageMask = &stages,
                   .signalSemaphoreCount = signals,
                   .pSignalSemaphores = &signal.semaphore});
}

}  // namespace terrazzo::gpu
