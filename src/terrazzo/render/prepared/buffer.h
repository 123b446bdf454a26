// Aligned, uninitialized arrays for packed models and working memory.
#pragma once

#include <cstddef>
#include <memory>
#include <type_traits>

namespace terrazzo {

struct FreeMemory {
  void operator()(void* memory) const;
};

// The memory is aligned for any SIMD vector. Large blocks get huge pages if possible, since they are read at random.
std::unique_ptr<void, FreeMemory> allocateMemory(size_t bytes);

// An array that is never cleared or copied, so that its pages cost nothing until they are written.
template <class T>
class Buffer {
  static_assert(std::is_trivially_destructible_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(size_t count) : memory_(allocateMemory(count * sizeof(T))), capacity_(count) {}

  // Ensures a capacity of `count`. The values are lost if the buffer has to grow.
  void makeRoom(size_t count) {
    if (count <= capacity_) return;
    *this = {};
    *this = Buffer(count + count / 2);
  }

  T* data() { return static_cast<T*>(memory_.get()); }
  const T* data() const { return static_cast<const T*>(memory_.get()); }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const { return data()[index]; }

 private:
  std::unique_ptr<void, FreeMemory> memory_;
  size_t capacity_ = 0;
};

}  // namespace terrazzo
