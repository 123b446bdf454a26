#include "terrazzo/render/gpu/upload/arrays.h"

#include <algorithm>
#include <cassert>
#include <cstring>

namespace terrazzo::gpu {

void Arrays::addBytes(std::span<const std::byte> bytes, Address& address) {
  constexpr size_t kCacheLine = 128;
  address = 0;
  if (bytes.empty()) return;
  arrays_.push_back({bytes, size_, &address});
  size_ += (bytes.size() + kCacheLine - 1) / kCacheLine * kCacheLine;
}

void Arrays::placeAt(Address base) const {
  for (const Array& array : arrays_) *array.address = base + array.offset;
}

void Arrays::read(size_t first, std::span<std::byte> to) const {
  assert((arrays_.empty() || *arrays_.front().address != 0) && "call placeAt() before read()");
  for (const Array& array : arrays_) {
    const size_t begin = std::max(first, array.offset);
    const size_t end = std::min(first + to.size(), array.offset + array.bytes.size());
    if (begin < end) std::memcpy(&to[begin - first], &array.bytes[begin - array.offset], end - begin);
  }
}

}  // namespace terrazzo::gpu
