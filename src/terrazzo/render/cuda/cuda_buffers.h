// Buffers that both CUDA and the GPU back end can use. Vulkan exports their memory, and CUDA imports it.
//
// The two take turns. Call CudaDevice::synchronize() before Vulkan's commands, frame those with Commands::acquire() and
// Commands::release(), and wait for them before CUDA goes on.
#pragma once

#include <list>
#include <mutex>
#include <string>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/cuda/driver.h"

namespace terrazzo {
namespace gpu {
struct Memory;
}

struct CudaBuffer {
  const CudaDevice* device = nullptr;
  size_t size = 0;
  std::shared_ptr<const gpu::Memory> shared;  // the same bytes for Vulkan, or null if only CUDA has them
  CudaMemory memory;                          // last, so that CUDA lets go of it before Vulkan frees it
};

// The buffers of one device. To export and import takes milliseconds, so those that are freed are used again. Any
// thread may use it.
class CudaBuffers : public std::enable_shared_from_this<CudaBuffers> {
 public:
  // All users of a device get the same. Throws Error if there is no CUDA.
  static std::shared_ptr<CudaBuffers> of(const std::shared_ptr<Device>& device);

  // Returns a buffer with any content, which CUDA's earlier work may still use. It is shared if that can be done.
  std::shared_ptr<const CudaBuffer> take(size_t bytes);

  // The same, but it throws Error with the reason if it cannot be shared.
  std::shared_ptr<const CudaBuffer> takeShared(size_t bytes);

  // Returns Vulkan's side of a range of CUDA's addresses, or null unless it lies in a shared buffer that is in use.
  std::shared_ptr<const gpu::Memory> find(const void* address, size_t bytes);

 private:
  explicit CudaBuffers(std::shared_ptr<Device> device);

  std::shared_ptr<const CudaBuffer> reuse(size_t bytes, bool onlyShared);
  std::shared_ptr<const CudaBuffer> lend(CudaBuffer buffer);

  std::shared_ptr<Device> device_;
  const CudaDevice* cuda_ = nullptr;  // the same GPU, if CUDA sees it
  std::string problem_;               // why no buffer can be shared
  std::mutex mutex_;
  std::list<CudaBuffer> used_;
  std::list<CudaBuffer> idle_;  // the oldest last
};

}  // namespace terrazzo
