// Reads the records of a PLY file as numbers, whatever their encoding. It does not interpret them.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/formats/ply/header.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::ply {

// A block is small enough to stay in the CPU's cache, even for splats.
inline constexpr size_t kBlockRecords = 256;

// One property's values over a block of records. A double holds every PLY type exactly, up to 32 bits for integers.
struct Column {
  std::vector<double> values;   // one per record, or the lists end to end
  std::vector<size_t> lengths;  // the length of each list
};

struct Block {
  size_t first = 0;  // a multiple of kBlockRecords
  size_t count = 0;
  std::vector<Column> columns;  // in the order of the element's properties
};

class Reader {
 public:
  // Throws Error unless the file holds every record that it declares, so counts are safe to allocate for.
  explicit Reader(const InputFile& file);

  const Header& header() const { return header_; }

  // Whether more than white space and zeros follow the last record.
  bool hasTrailingData() const { return hasTrailingData_; }

  // Calls `use` on each block of one of header()'s elements, from several threads, and releases the bytes behind it.
  // Throws the Error of the earliest block that fails.
  void read(const Element& element, const std::function<void(const Block&)>& use) const;

  // Whether the element's records are plain arrays of this machine's floats, which need no decoding.
  bool holdsOnlyFloats(const Element& element) const;

  // Works as read(), but gives ranges of records as they are stored.
  void readBytes(const Element& element, const std::function<void(size_t first, ByteView records)>& use) const;

  // Returns the point to subtract from x, y and z before they become floats. It is zero, unless they are stored more
  // precisely than floats and lie far from the origin, as geo-referenced ones do.
  Vec3d origin(const Element& vertices) const;

 private:
  using Chunks = std::vector<std::string_view>;  // ranges of records, one per task

  Chunks takeChunks(std::string_view& body, const Element& element) const;
  bool skipRecords(std::string_view& body, const Element& element, size_t count) const;
  void takeBlock(std::string_view& chunk, const Element& element, Block& block) const;
  void takeTextRecord(std::string_view& chunk, const Element& element, Block& block) const;
  [[noreturn]] void failAt(std::string_view place, std::string_view cause) const;

  const InputFile* file_;
  DecodedText text_;
  Header header_;
  std::vector<Chunks> chunks_;  // by element
  bool hasTrailingData_ = false;
};

}  // namespace terrazzo::ply
