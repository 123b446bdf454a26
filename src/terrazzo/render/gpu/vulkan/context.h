// An open Vulkan device and its one queue. Any thread may use it.
#pragma once

#include <atomic>
#include <mutex>

#include "terrazzo/render/gpu/vulkan/instance.h"

namespace terrazzo::gpu {

class Context {
 public:
  // Throws DeviceError.
  explicit Context(const PhysicalDevice& physical);
  // Borrows an engine's device, and its queue of the family that `physical` names.
  Context(const PhysicalDevice& physical, VkDevice device, VkQueue queue)
      : physical_(physical), device_(device), queue_(queue), isBorrowed_(true) {}
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  const PhysicalDevice& physical() const { return physical_; }
  VkDevice device() const { return device_; }
  bool isLost() const { return lost_; }

  // Throws DeviceError for a failure, with the GPU's name.
  void check(VkResult result) const;

  // `info` may name semaphores.
  void submit(VkCommandBuffer commands, VkFence fence, VkSubmitInfo info);

 private:
  const PhysicalDevice& physical_;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  bool isBorrowed_ = false;
  std::mutex queueMutex_;
  mutable std::atomic<bool> lost_ = false;
};

// Owns one object of a device, which must outlive it.
template <class Handle>
class Owned {
 public:
  Owned() = default;

  using Destroy = void(VKAPI_PTR*)(VkDevice, Handle, const VkAllocationCallbacks*);

  // `create` is one of Vulkan's functions that make an object from a description.
  template <class Create, class Info>
  Owned(const Context& context, Create create, Destroy destroy, const Info& info)
      : device_(context.device()), destroy_(destroy) {
    Handle made = VK_NULL_HANDLE;
    context.check(create(device_, &info, nullptr, &made));
    handle_ = made;
  }

  Owned(Owned&& other) noexcept { *this = std::move(other); }
  Owned& operator=(Owned&& other) noexcept {
    std::swap(device_, other.device_);
    std::swap(destroy_, other.destroy_);
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Owned() {
    if (handle_ != VK_NULL_HANDLE) destroy_(device_, handle_, nullptr);
  }

  const Handle& operator*() const { return handle_; }

 private:
  VkDevice device_ = VK_NULL_HANDLE;
  Destroy destroy_ = nullptr;
  Handle handle_ = VK_NULL_HANDLE;
};

}  // namespace terrazzo::gpu
