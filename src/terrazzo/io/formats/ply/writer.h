// Writes binary little-endian PLY, a batch of records at a time.
#pragma once

#include <bit>
#include <cstring>
#include <functional>

#include "terrazzo/core/maths.h"
#include "terrazzo/io/file.h"

namespace terrazzo::ply {

static_assert(std::endian::native == std::endian::little, "values are written as they lie in memory");

// Writes the values of a record one after another.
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

// How x, y and z are written: as floats, or as doubles if they are offsets from an origin other than zero.
struct Positions {
  Vec3d origin{0};

  bool areDoubles() const { return origin != Vec3d(0); }
  size_t size() const { return areDoubles() ? sizeof(Vec3d) : sizeof(Vec3); }
  const char* properties() const {
    return areDoubles() ? "property double x\nproperty double y\nproperty double z\n"
                        : "property float x\nproperty float y\nproperty float z\n";
  }
  void put(const Vec3& position, Cursor& cursor) const {
    areDoubles() ? cursor.put(origin + Vec3d(position)) : cursor.put(position);
  }
};

// Calls `fill` for each of `count` records of `size` bytes, from several threads.
void writeRecords(OutputFile& file, size_t count, size_t size, const std::function<void(size_t record, Cursor)>& fill);

}  // namespace terrazzo::ply
