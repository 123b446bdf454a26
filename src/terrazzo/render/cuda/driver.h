// CUDA's driver API, which is opened at run time, so that nothing of CUDA is needed to build or to start.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace terrazzo {

// Memory of a CUDA device. It is freed with the last copy of `owner`, after CUDA's work so far has ended.
struct CudaMemory {
  std::shared_ptr<const void> owner;
  std::byte* address = nullptr;  // the host cannot read or write it
};

// A device with its primary context, which PyTorch and the like also use. Any thread may use it. Failures throw Error.
class CudaDevice {
 public:
  static const CudaDevice& at(int ordinal);

  // Returns null if CUDA does not see the GPU.
  static const CudaDevice* withUuid(std::span<const uint8_t> uuid);

  int ordinal() const { return ordinal_; }

  // Waits for the work of all streams.
  void synchronize() const;

  CudaMemory allocate(size_t bytes) const;

  // Maps a whole Vulkan allocation from its opaque file descriptor, which this closes.
  CudaMemory import(int descriptor, size_t bytes) const;

  // Each side may be the host's memory or any device's. The copy may end as late as synchronize(), but the host's side
  // is done with on return.
  void copy(const void* from, void* to, size_t bytes) const;

 private:
  class Current;

  explicit CudaDevice(int ordinal);

  int ordinal_;
  void* context_ = nullptr;
};

}  // namespace terrazzo
