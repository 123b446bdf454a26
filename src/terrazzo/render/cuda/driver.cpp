#include "terrazzo/render/cuda/driver.h"

#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// These have the layouts of CUDA_EXTERNAL_MEMORY_HANDLE_DESC and CUDA_EXTERNAL_MEMORY_BUFFER_DESC.
struct CudaImport {
  int type = 1;  // an opaque file descriptor
  alignas(8) int descriptor = -1;
  std::array<int, 3> restOfHandle{};
  uint64_t size = 0;
  std::array<unsigned, 17> flagsAndReserved{};
};
struct CudaMapping {
  uint64_t offset = 0;
  uint64_t size = 0;
  std::array<unsigned, 17> flagsAndReserved{};
};
static_assert(sizeof(CudaImport) == 104 && sizeof(CudaMapping) == 88);

// Returns the function's status. The arguments must have the sizes of its parameters; a CUdeviceptr has a pointer's.
template <class... Arguments>
int cudaStatus(const char* name, Arguments... arguments) {
  static void* const kLibrary = dlopen("libcuda.so.1", RTLD_NOW | RTLD_LOCAL);
  if (kLibrary == nullptr) throw Error("CUDA needs NVIDIA's driver, and its libcuda.so.1 is not installed");
  void* function = dlsym(kLibrary, name);
  if (function == nullptr) throw Error(fmt::format("NVIDIA's driver is too old to have {}", name));
  return reinterpret_cast<int (*)(Arguments...)>(function)(arguments...);
}

template <class... Arguments>
void cudaCall(const char* name, Arguments... arguments) {
  const int status = cudaStatus(name, arguments...);
  if (status == 0) return;
  const char* text = nullptr;
  cudaStatus("cuGetErrorString", status, &text);
  throw Error(fmt::format("CUDA failed in {}: {}", name, text != nullptr ? text : std::to_string(status)));
}

int cudaHandleOf(int ordinal) {
  int handle = 0;
  cudaCall("cuDeviceGet", &handle, ordinal);
  return handle;
}

}  // namespace

// Makes a device's context the thread's own for a while. If that fails, the calls that follow report it.
class CudaDevice::Current {
 public:
  explicit Current(const CudaDevice& device) : isPushed_(cudaStatus("cuCtxPushCurrent_v2", device.context_) == 0) {}
  Current(const Current&) = delete;
  Current& operator=(const Current&) = delete;
  ~Current() {  // NOLINT(bugprone-exception-escape): a driver that can push can pop
    void* popped = nullptr;
    if (isPushed_) cudaStatus("cuCtxPopCurrent_v2", &popped);
  }

 private:
  bool isPushed_;
};

CudaDevice::CudaDevice(int ordinal) : ordinal_(ordinal) {
  cudaCall("cuInit", 0U);
  cudaCall("cuDevicePrimaryCtxRetain", &context_, cudaHandleOf(ordinal));
}

const CudaDevice& CudaDevice::at(int ordinal) {
  static std::mutex mutex;
  // It is never destroyed, since arrays may be freed after static objects are.
  static auto* const kOpen = new std::map<int, CudaDevice>();
  const std::scoped_lock lock(mutex);
  if (!kOpen->contains(ordinal)) kOpen->emplace(ordinal, CudaDevice(ordinal));
  return kOpen->at(ordinal);
}

const CudaDevice* CudaDevice::withUuid(std::span<const uint8_t> uuid) {
  cudaCall("cuInit", 0U);
  int count = 0;
  cudaCall("cuDeviceGetCount", &count);
  for (int ordinal = 0; ordinal < count; ++ordinal) {
    std::array<uint8_t, 16> own{};
    cudaCall("cuDeviceGetUuid_v2", own.data(), cudaHandleOf(ordinal));
    if (std::ranges::equal(own, uuid)) return &at(ordinal);
  }
  return nullptr;
}

void CudaDevice::synchronize() const {
  const Current current(*this);
  cudaCall("cuCtxSynchronize");
}

CudaMemory CudaDevice::allocate(size_t bytes) const {
  const Current current(*this);
  std::byte* address = nullptr;
  cudaCall("cuMemAlloc_v2", &address, std::max<size_t>(bytes, 1));
  // Failures are ignored, since CUDA may already have ended with the process.
  const auto release = [this](std::byte* own) {
    const Current again(*this);
    cudaStatus("cuCtxSynchronize");
    cudaStatus("cuMemFree_v2", own);
  };
  return {std::shared_ptr<std::byte>(address, release), address};
}

CudaMemory CudaDevice::import(int descriptor, size_t bytes) const {
  const Current current(*this);
  void* imported = nullptr;
  try {
    const CudaImport source{.descriptor = descriptor, .size = bytes};
    cudaCall("cuImportExternalMemory", &imported, &source);
  } catch (const Error&) {
    close(descriptor);  // CUDA owns it only after a success
    throw;
  }
  const std::shared_ptr<std::byte*> mapped(new std::byte*(), [this, imported](std::byte** address) {
    const Current again(*this);
    cudaStatus("cuCtxSynchronize");
    if (*address != nullptr) cudaStatus("cuMemFree_v2", *address);
    cudaStatus("cuDestroyExternalMemory", imported);
    delete address;
  });
  const CudaMapping whole{.size = bytes};
  cudaCall("cuExternalMemoryGetMappedBuffer", mapped.get(), imported, &whole);
  return {mapped, *mapped};
}

void CudaDevice::copy(const void* from, void* to, size_t bytes) const {
  const Current current(*this);
  cudaCall("cuMemcpy", to, from, bytes);
}

}  // namespace terrazzo
