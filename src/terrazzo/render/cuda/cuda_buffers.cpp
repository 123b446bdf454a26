#include "terrazzo/render/cuda/cuda_buffers.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/render/gpu/gpu_device.h"

namespace terrazzo {

CudaBuffers::CudaBuffers(std::shared_ptr<Device> device) : device_(std::move(device)) {
  if (device_->report().backend != Backend::Gpu) {
    problem_ = "the CPU draws";
    return;
  }
  const gpu::PhysicalDevice& physical = gpuOf(*device_).physical();
  cuda_ = CudaDevice::withUuid(physical.uuid);
  if (cuda_ == nullptr) {
    problem_ = fmt::format(
        "{} is not one of CUDA's devices; Vulkan ignores CUDA_VISIBLE_DEVICES, so choose the GPU by its index",
        physical.info.name);
  } else if (!physical.exportsMemory) {
    problem_ = fmt::format("the driver of {} cannot export memory", physical.info.name);
  }
}

std::shared_ptr<CudaBuffers> CudaBuffers::of(const std::shared_ptr<Device>& device) {
  static std::mutex mutex;
  static std::map<const Device*, std::weak_ptr<CudaBuffers>> known;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<CudaBuffers> buffers = known[device.get()].lock();
  if (!buffers) known[device.get()] = buffers = std::shared_ptr<CudaBuffers>(new CudaBuffers(device));
  return buffers;
}

std::shared_ptr<const CudaBuffer> CudaBuffers::take(size_t bytes) {
  try {
    return takeShared(bytes);
  } catch (const Error&) {
    if (auto buffer = reuse(bytes, false)) return buffer;
    const CudaDevice& device = cuda_ != nullptr ? *cuda_ : CudaDevice::at(0);
    return lend({&device, bytes, nullptr, device.allocate(bytes)});
  }
}

std::shared_ptr<const CudaBuffer> CudaBuffers::takeShared(size_t bytes) {
  if (!problem_.empty()) throw Error(problem_);
  if (auto buffer = reuse(bytes, true)) return buffer;
  const gpu::Allocator::Exported exported = gpuOf(*device_).memory().exported(bytes);
  return lend({cuda_, bytes, std::make_shared<const gpu::Memory>(exported.memory),
               cuda_->import(exported.descriptor, exported.allocatedBytes)});
}

std::shared_ptr<const CudaBuffer> CudaBuffers::reuse(size_t bytes, bool onlyShared) {
  std::unique_lock lock(mutex_);
  const auto found = std::ranges::find_if(
      idle_, [&](const CudaBuffer& buffer) { return buffer.size == bytes && (buffer.shared || !onlyShared); });
  if (found == idle_.end()) return nullptr;
  CudaBuffer buffer = std::move(*found);
  idle_.erase(found);
  lock.unlock();
  return lend(std::move(buffer));
}

std::shared_ptr<const CudaBuffer> CudaBuffers::lend(CudaBuffer buffer) {
  constexpr size_t kMostIdleBuffers = 32;
  constexpr size_t kMostIdleBytes = size_t{1} << 30;
  std::unique_lock lock(mutex_);
  const auto place = used_.insert(used_.end(), std::move(buffer));
  lock.unlock();
  const auto giveBack = [self = shared_from_this(), place](const CudaBuffer*) {
    std::list<CudaBuffer> freed;  // after the lock, since that waits for CUDA
    const std::scoped_lock again(self->mutex_);
    std::list<CudaBuffer>& idle = self->idle_;
    idle.splice(idle.begin(), self->used_, place);
    size_t count = 0;
    size_t bytes = 0;
    const auto excess = std::ranges::find_if(idle, [&](const CudaBuffer& each) {
      return ++count > kMostIdleBuffers || (bytes += each.size) > kMostIdleBytes;
    });
    freed.splice(freed.end(), idle, excess, idle.end());
  };
  return {&*place, giveBack};
}

std::shared_ptr<const gpu::Memory> CudaBuffers::find(const void* address, size_t bytes) {
  const std::scoped_lock lock(mutex_);
  for (const CudaBuffer& buffer : used_) {
    const size_t offset = reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(buffer.memory.address);
    if (buffer.shared && offset < buffer.size && bytes <= buffer.size - offset)
      return std::make_shared<const gpu::Memory>(buffer.shared->part(offset, bytes));
  }
  return nullptr;
}

}  // namespace terrazzo
