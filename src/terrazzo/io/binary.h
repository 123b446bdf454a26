// Little-endian values at any alignment.
#pragma once

#include <bit>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

static_assert(std::endian::native == std::endian::little, "values are read and written as they lie in memory");

template <class T>
T storedAt(const uint8_t* place) {
  T value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

// Removes the first `count` bytes from `bytes` and returns them. Throws Error if there are fewer.
inline ByteView takeBytes(ByteView& bytes, uint64_t count) {
  if (count > bytes.size()) throw Error("is cut short: it holds less than it declares");
  const ByteView taken = bytes.first(count);
  bytes = bytes.subspan(count);
  return taken;
}

template <class T>
T takeValue(ByteView& bytes) {
  return storedAt<T>(takeBytes(bytes, sizeof(T)).data());
}

template <class T>
void appendValue(Bytes& bytes, const T& value) {
  bytes.resize(bytes.size() + sizeof value);
  std::memcpy(&bytes[bytes.size() - sizeof value], &value, sizeof value);
}

// An IEEE half float.
inline float halfAt(const uint8_t* place) {
  const uint32_t bits = storedAt<uint16_t>(place);
  const uint32_t size = (bits & 0x7FFF) << 13;
  const bool finite = (bits & 0x7C00) != 0x7C00;
  const float value = finite ? std::bit_cast<float>(size) * 0x1p112F : std::bit_cast<float>(size | 0x7F800000);
  return (bits & 0x8000) != 0 ? -value : value;
}

}  // namespace terrazzo
