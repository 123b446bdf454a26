// Little-endian values at any alignment.
#pragma once

#include <bit>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/core/half.h"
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

inline float halfAt(const uint8_t* place) { return floatOfHalf(storedAt<uint16_t>(place)); }

}  // namespace terrazzo
