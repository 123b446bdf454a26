#pragma once

#include <cstddef>
#include <vector>

namespace terrazzo {

// Asks for huge pages under a large block that is not yet written. They make the first write several times faster.
void preferHugePages(void* memory, size_t bytes);

// Works as values.resize(), but asks for huge pages if the array is new.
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

// Gives the pages of freed blocks back to the system. The allocator would otherwise keep them.
void returnFreedMemory();

}  // namespace terrazzo
