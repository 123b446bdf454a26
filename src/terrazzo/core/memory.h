#pragma once

#include <cstddef>
#include <vector>

namespace terrazzo {

// Asks for huge pages under a large block that is not yet written. They are several times quicker to touch first.
void preferHugePages(void* memory, size_t bytes);

// As values.resize(), for an array that may be large.
template <class T>
void resizeLarge(std::vector<T>& values, size_t count, const T& value = T()) {
  if (values.empty()) {
    values.reserve(count);
    preferHugePages(values.data(), count * sizeof(T));
  }
  values.resize(count, value);
}

// The machine's physical memory, or the limit of the process's container if that is lower. It is read once.
size_t machineMemoryBytes();

// Gives the pages of freed blocks back to the system, where the allocator would keep them.
void returnFreedMemory();

}  // namespace terrazzo
