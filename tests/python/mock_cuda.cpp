// A stand-in for NVIDIA's libcuda.so.1, which imports lavapipe's exported memory. It is as strict as CUDA may be: the
// host cannot read its addresses, calls need a current context, and work is put off until something waits for it.
// Device 1 is lavapipe, and device 0 is another GPU.
#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>
#include <vulkan/vulkan_core.h>

#include <array>
#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace {

constexpr uint64_t kDeviceBit = uint64_t{1} << 62;
constexpr int kInvalidValue = 1;
constexpr int kInvalidContext = 201;
constexpr int kNotSupported = 801;

// As cuda.h lays them out.
struct HandleDescription {
  int type;
  union {
    int fd;
    std::array<void*, 2> others;
  } handle;
  uint64_t size;
  std::array<unsigned, 17> zeros;
};
struct BufferDescription {
  uint64_t offset;
  uint64_t size;
  std::array<unsigned, 17> zeros;
};

// Lavapipe's file starts with this.
struct Import {
  size_t fileSize;
  size_t offset;
};

std::recursive_mutex mutex;
std::map<uint64_t, size_t> sizes;  // by address
std::map<uint64_t, std::vector<char>> allocations;
std::vector<std::function<void()>> pending;
std::map<std::string, size_t> counts;
bool refusesImports = false;
std::array<int, 2> contexts;
thread_local std::vector<void*> current;

// NOLINTNEXTLINE(performance-no-int-to-ptr)
char* onHost(uint64_t address) { return reinterpret_cast<char*>(address & ~kDeviceBit); }
bool isOnDevice(uint64_t address) { return (address & kDeviceBit) != 0; }

bool isValid(uint64_t address, size_t bytes) {
  if (!isOnDevice(address)) return true;
  const auto after = sizes.upper_bound(address);
  return after != sizes.begin() && address + bytes <= std::prev(after)->first + std::prev(after)->second;
}

int inContext(const std::function<int()>& work) {
  const std::scoped_lock lock(mutex);
  return current.empty() ? kInvalidContext : work();
}

void finishPending() {
  for (const auto& work : std::exchange(pending, {})) work();
}

void findLavapipe(uint8_t* uuid) {
  void* loader = dlopen(TERRAZZO_VULKAN_LOADER, RTLD_NOW);
#define FUNCTION(name) reinterpret_cast<PFN_##name>(dlsym(loader, #name))
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_2};
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  VkInstance instance = VK_NULL_HANDLE;
  FUNCTION(vkCreateInstance)(&info, nullptr, &instance);
  std::array<VkPhysicalDevice, 16> devices{};
  uint32_t count = devices.size();
  FUNCTION(vkEnumeratePhysicalDevices)(instance, &count, devices.data());
  for (uint32_t i = 0; i < count; ++i) {
    VkPhysicalDeviceIDProperties ids{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ID_PROPERTIES};
    VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &ids};
    FUNCTION(vkGetPhysicalDeviceProperties2)(devices[i], &all);
    if (all.properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU) std::memcpy(uuid, ids.deviceUUID, VK_UUID_SIZE);
  }
#undef FUNCTION
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {

int cuInit(unsigned flags) { return flags == 0 ? 0 : kInvalidValue; }

int cuGetErrorString(int status, const char** text) {
  *text = status == kNotSupported ? "operation not supported" : "invalid argument or context";
  return 0;
}

int cuDeviceGetCount(int* count) {
  *count = contexts.size();
  return 0;
}

int cuDeviceGet(int* device, int ordinal) {
  *device = ordinal;
  return ordinal == 0 || ordinal == 1 ? 0 : kInvalidValue;
}

int cuDeviceGetUuid_v2(uint8_t* uuid, int device) {
  std::memset(uuid, 7, VK_UUID_SIZE);
  if (device == 1) findLavapipe(uuid);
  return 0;
}

int cuDevicePrimaryCtxRetain(void** context, int device) {
  *context = &contexts.at(device);
  return 0;
}

int cuCtxPushCurrent_v2(void* context) {
  current.push_back(context);
  return 0;
}

int cuCtxPopCurrent_v2(void** context) {
  if (current.empty()) return kInvalidContext;
  *context = current.back();
  current.pop_back();
  return 0;
}

int cuCtxSynchronize() {
  return inContext([] {
    finishPending();
    return 0;
  });
}

int cuMemAlloc_v2(uint64_t* address, size_t bytes) {
  return inContext([&] {
    std::vector<char> memory(bytes);
    *address = reinterpret_cast<uint64_t>(memory.data()) | kDeviceBit;
    sizes[*address] = bytes;
    allocations[*address] = std::move(memory);
    return 0;
  });
}

int cuMemFree_v2(uint64_t address) {
  return inContext([&] {
    allocations.erase(address);
    return sizes.erase(address) == 1 ? 0 : kInvalidValue;
  });
}

int cuImportExternalMemory(Import** import, const HandleDescription* source) {
  return inContext([&] {
    if (refusesImports) return kNotSupported;
    if (current.back() != &contexts[1]) return kInvalidContext;
    Import header{};
    if (source->type != 1 || source->zeros != decltype(source->zeros){} ||
        pread(source->handle.fd, &header, sizeof header, 0) != sizeof header ||
        header.offset + source->size > header.fileSize) {
      return kInvalidValue;
    }
    *import =
        static_cast<Import*>(mmap(nullptr, header.fileSize, PROT_READ | PROT_WRITE, MAP_SHARED, source->handle.fd, 0));
    close(source->handle.fd);
    ++counts["imports"];
    return 0;
  });
}

int cuExternalMemoryGetMappedBuffer(uint64_t* address, Import* import, const BufferDescription* range) {
  return inContext([&] {
    if (range->zeros != decltype(range->zeros){} || import->offset + range->offset + range->size > import->fileSize)
      return kInvalidValue;
    *address = (reinterpret_cast<uint64_t>(import) + import->offset + range->offset) | kDeviceBit;
    sizes[*address] = range->size;
    return 0;
  });
}

int cuDestroyExternalMemory(Import* import) {
  return inContext([&] {
    ++counts["destroyed imports"];
    return munmap(import, import->fileSize);
  });
}

int cuMemcpy(uint64_t to, uint64_t from, size_t bytes) {
  return inContext([&] {
    if (!isValid(to, bytes) || !isValid(from, bytes)) return kInvalidValue;
    counts[!isOnDevice(to) ? "bytes to host" : isOnDevice(from) ? "bytes within device" : "bytes from host"] += bytes;
    if (isOnDevice(from)) {
      pending.emplace_back([=] { std::memcpy(onHost(to), onHost(from), bytes); });
    } else {
      pending.emplace_back([=, staged = std::string(onHost(from), bytes)] { staged.copy(onHost(to), bytes); });
    }
    if (!isOnDevice(to)) finishPending();
    return 0;
  });
}

// These are the tests' own.

size_t mockTakeCount(const char* name) { return std::exchange(counts[name], 0); }
void mockRefuseImports(bool refuses) { refusesImports = refuses; }

// Starts a kernel of another library, which copies from the device to the host when its turn comes.
void mockStartReading(char* to, uint64_t from, size_t bytes) {
  pending.emplace_back([=] { std::memcpy(to, onHost(from), bytes); });
}

// Reads as a stream would that waits for no other.
bool mockReadNow(char* to, uint64_t from, size_t bytes) {
  if (!isOnDevice(from) || !isValid(from, bytes)) return false;
  std::memcpy(to, onHost(from), bytes);
  return true;
}
}
// NOLINTEND(readability-identifier-naming)
