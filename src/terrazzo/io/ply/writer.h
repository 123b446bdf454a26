// Binary little-endian PLY, written as it is made.
#pragma once

#include <bit>
#include <cstring>
#include <functional>

#include "terrazzo/io/file.h"

namespace terrazzo::ply {

static_assert(std::endian::native == std::endian::little, "values are written as they lie in memory");

// Where the next value of a record goes.
class Cursor {
 public:
  explicit Cursor(uint8_t* next) : next_(next) {}

  template <class T>
  void put(const T& value) {
    std::memcpy(next_, &value, sizeof value);
    next_ += sizeof value;
  }

 private:
  uint8_t* next_;
};

// Calls `fill` for each of `count` records of `size` bytes, from several threads.
void writeRecords(OutputFile& file, size_t count, size_t size, const std::function<void(size_t record, Cursor)>& fill);

}  // namespace terrazzo::ply
