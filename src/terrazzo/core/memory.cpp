#include "terrazzo/core/memory.h"

#include <unistd.h>

#include <algorithm>

#include "terrazzo/core/platform/platform.h"

namespace terrazzo {

void preferHugePages(void* memory, size_t bytes) { platform::adviseHugePages(memory, bytes); }

size_t machineMemoryBytes() {
  // Reading the limit opens several files, so it is done once.
  static const size_t bytes = [] {
    const uint64_t physical = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    return std::min(physical, platform::memoryLimitBytes().value_or(physical));
  }();
  return bytes;
}

void returnFreedMemory() { platform::trimHeap(); }

}  // namespace terrazzo
