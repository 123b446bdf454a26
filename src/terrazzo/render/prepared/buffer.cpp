#include "terrazzo/render/prepared/buffer.h"

#include <cstdlib>
#include <new>

#include "terrazzo/core/memory.h"

namespace terrazzo {

void FreeMemory::operator()(void* memory) const { std::free(memory); }

std::unique_ptr<void, FreeMemory> allocateMemory(size_t bytes) {
  constexpr size_t kCacheLine = 64;
  constexpr size_t kHugePage = size_t{2} << 20;
  const bool huge = bytes >= 2 * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kCacheLine, bytes) != 0) throw std::bad_alloc();
  if (huge) preferHugePages(memory, bytes);
  return std::unique_ptr<void, FreeMemory>(memory);
}

}  // namespace terrazzo
