// A driver allows few allocations and makes them slowly, so small ones are cut from blocks.
#pragma once

#include <array>
#include <list>
#include <map>
#include <memory>
#include <span>

#include "terrazzo/render/gpu/layout/types.h"
#include "terrazzo/render/gpu/vulkan/context.h"

namespace terrazzo::gpu {

// A run of bytes, which is freed with the last copy of it or of a part. Commands that use it must hold a copy.
struct Memory {
  std::shared_ptr<const void> owner;
  VkBuffer buffer = VK_NULL_HANDLE;
  size_t offset = 0;  // in that buffer
  size_t size = 0;
  Address address = 0;
  std::byte* host = nullptr;  // null unless it is the host's

  // Of the host's memory.
  template <class Value>
  std::span<Value> values() const {
    return {reinterpret_cast<Value*>(host), size / sizeof(Value)};
  }

  Memory part(size_t first, size_t bytes) const {
    return {owner, buffer, offset + first, bytes, address + first, host != nullptr ? host + first : nullptr};
  }
};

// Any thread may use it.
class Allocator : public std::enable_shared_from_this<Allocator> {
 public:
  static constexpr size_t kAlignment = 256;  // enough for uniforms on any device

  static constexpr size_t aligned(size_t bytes) { return (bytes + kAlignment - 1) / kAlignment * kAlignment; }

  // TERRAZZO_GPU_MEMORY_MB limits what it takes of the device's memory. Throws Error if that is not a number.
  explicit Allocator(std::shared_ptr<Context> context);

  // Throws DeviceError, which says how much `purpose` needs and how much there is.
  Memory onDevice(size_t bytes, std::string_view purpose) { return allocate(pools_[0], bytes, purpose); }

  // The device copies from and to this.
  Memory onHost(size_t bytes) { return allocate(pools_[1], bytes, "copying to and from the GPU"); }

  struct Exported {
    Memory memory;
    int descriptor;  // the caller's to close
    size_t allocatedBytes;
  };

  // Returns device memory in an allocation of its own, for another API to import. It is the caller's, so no limit or
  // count here includes it. The device must have `exportsMemory`. Throws DeviceError.
  Exported exported(size_t bytes);

  // Gives back to the driver each block that has been empty in this many earlier calls.
  void trim(int idleCalls);

  // Of the device's memory, in whole blocks.
  size_t limitBytes() const { return pools_[0].limit; }
  size_t heldBytes() const;
  size_t peakBytes() const;

 private:
  struct Block {
    Owned<VkDeviceMemory> memory;
    Owned<VkBuffer> buffer;
    Memory whole;
    std::map<size_t, size_t> gaps;  // their sizes, by where they start
    size_t allocatedBytes = 0;
    size_t used = 0;
    int idleCalls = 0;
  };
  struct Pool {
    bool isHost = false;
    bool isExported = false;
    std::list<Block> blocks;
    size_t limit = SIZE_MAX;
    size_t held = 0;
    size_t peak = 0;
  };

  Memory allocate(Pool& pool, size_t bytes, std::string_view purpose);
  Memory take(Block& block, size_t offset, size_t bytes);
  void release(Block& block, size_t offset, size_t bytes);
  bool addBlock(Pool& pool, size_t bytes);
  uint32_t memoryType(const Pool& pool, uint32_t allowed) const;
  static void trim(Pool& pool, int idleCalls);

  std::shared_ptr<Context> context_;
  mutable std::mutex mutex_;
  std::array<Pool, 3> pools_;
};

}  // namespace terrazzo::gpu
