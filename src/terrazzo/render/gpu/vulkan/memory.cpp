#include "terrazzo/render/gpu/vulkan/memory.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <cstring>

#include "terrazzo/render/backend/device.h"

namespace terrazzo::gpu {
namespace {

constexpr size_t kBlockBytes = size_t{8} << 20;
constexpr auto kExportedAs = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr size_t kMegabyte = 1'000'000;

size_t limitFromEnvironment() {
  const char* text = std::getenv("TERRAZZO_GPU_MEMORY_MB");
  if (text == nullptr) return SIZE_MAX;
  uint32_t megabytes = 0;
  const auto [end, failure] = std::from_chars(text, text + std::strlen(text), megabytes);
  if (failure != std::errc() || *end != '\0')
    throw Error(fmt::format("TERRAZZO_GPU_MEMORY_MB must be a whole number of megabytes, not '{}'", text));
  return megabytes * kMegabyte;
}

std::string inMegabytes(size_t bytes) {
  return fmt::format("{:.{}f} MB", static_cast<double>(bytes) / kMegabyte, bytes > 0 && bytes < kMegabyte / 10 ? 4 : 1);
}

}  // namespace

Allocator::Allocator(std::shared_ptr<Context> context) : context_(std::move(context)) {
  pools_[0].limit = std::min<size_t>(context_->physical().info.memoryBytes, limitFromEnvironment());
  pools_[1].isHost = true;
  pools_[2].isExported = true;
}

Memory Allocator::allocate(Pool& pool, size_t bytes, std::string_view purpose) {
  const PhysicalDevice& physical = context_->physical();
  const size_t size = aligned(std::max<size_t>(bytes, 1));
  const std::scoped_lock lock(mutex_);
  for (Block& block : pool.blocks) {
    // Something small must not keep a large block from being freed.
    if (block.whole.size > kBlockBytes && size < block.whole.size / 8 * 7) continue;
    const auto gap = std::ranges::find_if(block.gaps, [&](const auto& each) { return each.second >= size; });
    if (gap != block.gaps.end()) return take(block, gap->first, size).part(0, bytes);
  }
  // Pinning host memory takes milliseconds, so frames of two sizes must not free each other's blocks.
  if (pool.isHost && size <= physical.largestBuffer && addBlock(pool, std::max(size, kBlockBytes)))
    return take(pool.blocks.back(), 0, size).part(0, bytes);
  trim(pool, 0);
  const size_t left = pool.limit - pool.held;
  if (size <= std::min<size_t>(left, physical.largestBuffer) &&
      addBlock(pool, std::max(size, aligned(std::min(kBlockBytes, left / 8))))) {
    return take(pool.blocks.back(), 0, size).part(0, bytes);
  }
  const std::string need = fmt::format("{} needs {}", purpose, inMegabytes(size));
  if (pool.isHost) throw DeviceError(need + " of the host's memory, which the driver cannot get");
  const std::string& name = physical.info.name;
  if (size > physical.largestBuffer) {
    throw DeviceError(
        fmt::format("{} in one piece, and {} allows {}", need, name, inMegabytes(physical.largestBuffer)));
  }
  throw DeviceError(fmt::format("{} of GPU memory; {} has {}{}, of which {} are in use here{}", need, name,
                                inMegabytes(pool.limit),
                                pool.limit < physical.info.memoryBytes ? " under TERRAZZO_GPU_MEMORY_MB" : "",
                                inMegabytes(pool.held), size <= left ? " and too much by other programs" : ""));
}

Allocator::Exported Allocator::exported(size_t bytes) {
  const size_t size = aligned(std::max<size_t>(bytes, 1));
  const std::scoped_lock lock(mutex_);
  Pool& pool = pools_[2];
  trim(pool, 0);
  if (size > context_->physical().largestBuffer || !addBlock(pool, size))
    throw DeviceError(fmt::format("{} cannot export {}", context_->physical().info.name, inMegabytes(size)));
  Block& block = pool.blocks.back();
  const VkMemoryGetFdInfoKHR which{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, *block.memory, kExportedAs};
  int descriptor = -1;
  context_->check(vkGetMemoryFdKHR(context_->device(), &which, &descriptor));
  return {take(block, 0, size).part(0, bytes), descriptor, block.allocatedBytes};
}

Memory Allocator::take(Block& block, size_t offset, size_t bytes) {
  const size_t gap = block.gaps.extract(offset).mapped();
  if (gap > bytes) block.gaps[offset + bytes] = gap - bytes;
  block.used += bytes;
  block.idleCalls = 0;
  Memory memory = block.whole.part(offset, bytes);
  memory.owner = std::shared_ptr<Block>(
      &block, [self = shared_from_this(), offset, bytes](Block* own) { self->release(*own, offset, bytes); });
  return memory;
}

void Allocator::release(Block& block, size_t offset, size_t bytes) {
  const std::scoped_lock lock(mutex_);
  block.used -= bytes;
  if (const auto after = block.gaps.extract(offset + bytes)) bytes += after.mapped();
  const auto next = block.gaps.lower_bound(offset);
  if (next != block.gaps.begin() && std::prev(next)->first + std::prev(next)->second == offset) {
    std::prev(next)->second += bytes;
  } else {
    block.gaps[offset] = bytes;
  }
}

// Returns false if the driver has no room.
bool Allocator::addBlock(Pool& pool, size_t bytes) {
  const Context& context = *context_;
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr,
                                                  kExportedAs};
  const VkExportMemoryAllocateInfo exports{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kExportedAs};
  VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                          .pNext = pool.isExported ? &external : nullptr,
                          .size = bytes,
                          .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
  if (!pool.isHost) {
    info.usage |= VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                  VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  }
  Block block{.gaps = {{0, bytes}}};
  try {
    block.buffer = {context, vkCreateBuffer, vkDestroyBuffer, info};
    VkMemoryRequirements needs{};
    vkGetBufferMemoryRequirements(context.device(), *block.buffer, &needs);
    block.allocatedBytes = needs.size;
    const VkMemoryAllocateFlagsInfo addressed{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                              pool.isExported ? &exports : nullptr,
                                              VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    block.memory = {context, vkAllocateMemory, vkFreeMemory,
                    VkMemoryAllocateInfo{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, pool.isHost ? nullptr : &addressed,
                                         needs.size, memoryType(pool, needs.memoryTypeBits)}};
  } catch (const DeviceError&) {
    if (context.isLost()) throw;
    return false;
  }
  context.check(vkBindBufferMemory(context.device(), *block.buffer, *block.memory, 0));
  block.whole = {.buffer = *block.buffer, .size = bytes};
  if (pool.isHost) {
    void* mapped = nullptr;
    context.check(vkMapMemory(context.device(), *block.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
    block.whole.host = static_cast<std::byte*>(mapped);
  } else {
    const VkBufferDeviceAddressInfo which{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, *block.buffer};
    block.whole.address = vkGetBufferDeviceAddress(context.device(), &which);
  }
  pool.blocks.push_back(std::move(block));
  pool.held += bytes;
  pool.peak = std::max(pool.peak, pool.held);
  return true;
}

// Vulkan promises a type with the needed properties, and lists the better of two first. To read memory that the host
// does not cache is very slow.
uint32_t Allocator::memoryType(const Pool& pool, uint32_t allowed) const {
  const VkPhysicalDeviceMemoryProperties& memory = context_->physical().memory;
  const VkMemoryPropertyFlags needed = pool.isHost
                                           ? VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT
                                           : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  for (const VkMemoryPropertyFlags wanted :
       {pool.isHost ? needed | VK_MEMORY_PROPERTY_HOST_CACHED_BIT : needed, needed}) {
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
      if ((allowed >> type & 1) != 0 && (memory.memoryTypes[type].propertyFlags & wanted) == wanted) return type;
    }
  }
  throw DeviceError("the driver has no suitable memory");
}

void Allocator::trim(int idleCalls) {
  const std::scoped_lock lock(mutex_);
  for (Pool& pool : pools_) trim(pool, idleCalls);
}

void Allocator::trim(Pool& pool, int idleCalls) {
  pool.blocks.remove_if([&](Block& block) {
    if (block.used > 0 || block.idleCalls++ < idleCalls) return false;
    pool.held -= block.whole.size;
    return true;
  });
}

size_t Allocator::heldBytes() const {
  const std::scoped_lock lock(mutex_);
  return pools_[0].held;
}

size_t Allocator::peakBytes() const {
  const std::scoped_lock lock(mutex_);
  return pools_[0].peak;
}

}  // namespace terrazzo::gpu
