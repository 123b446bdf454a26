// A growable array for the kernels' working memory.
#pragma once

#include <algorithm>
#include <cstring>

#include "terrazzo/render/prepared/buffer.h"

namespace terrazzo::cpu {

// A vector for inner loops: adding is a comparison and an increment, and leaves the new items unset.
template <class T>
class Pool {
 public:
  // Appends `count` items, and returns the first. It invalidates earlier references.
  T& add(size_t count = 1) {
    if (size_ + count > capacity_) [[unlikely]] {
      grow(size_ + count);
    }
    size_ += count;
    return items_[size_ - count];
  }

  void shrinkTo(size_t size) { size_ = size; }
  void clear() { size_ = 0; }
  size_t size() const { return size_; }
  T* begin() { return items_.data(); }
  T* end() { return items_.data() + size_; }
  const T* begin() const { return items_.data(); }
  const T* end() const { return items_.data() + size_; }
  T& operator[](size_t index) { return items_[index]; }

 private:
  [[gnu::noinline]] void grow(size_t needed) {
    Buffer<T> larger(2 * needed);
    if (size_ > 0) std::memcpy(static_cast<void*>(larger.data()), items_.data(), size_ * sizeof(T));
    items_ = std::move(larger);
    capacity_ = 2 * needed;
  }

  Buffer<T> items_;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace terrazzo::cpu
