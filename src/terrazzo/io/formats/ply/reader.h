// The records of a PLY file as numbers, whatever their encoding. It knows nothing of what they mean.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/formats/ply/header.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::ply {

// Few enough that a block of splats stays in the cache.
inline constexpr size_t kBlockRecords = 256;

// One property of a run of records. A double holds every PLY type exactly, up to 32 bits for integers.
struct Column {
  std::vector<double> values;   // one a record, or its lists end to end
  std::vector<size_t> lengths;  // of the lists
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
  bool hasSurplus() const { return hasSurplus_; }

  // Calls `use` on each block of one of header()'s elements, from several threads, and releases the bytes behind it.
  // Throws the Error of the earliest block that fails.
  void read(const Element& element, const std::function<void(const Block&)>& use) const;

  // Whether the element's records are plain arrays of this machine's floats, which need no decoding.
  bool holdsOnlyFloats(const Element& element) const;

  // As read(), with runs of records as they are stored.
  void readBytes(const Element& element, const std::function<void(size_t first, ByteView records)>& use) const;

  // What to subtract from x, y and z before they become floats: zero, unless they are stored more exactly than that
  // and lie far out, as geo-referenced ones do.
  Vec3d origin(const Element& vertices) const;

 private:
  using Chunks = std::vector<std::string_view>;  // runs of records, each the work of one task

  Chunks takeChunks(std::string_view& body, const Element& element) const;
  bool skipRecords(std::string_view& body, const Element& element, size_t count) const;
  void takeBlock(std::string_view& chunk, const Element& element, Block& block) const;
  void takeTextRecord(std::string_view& chunk, const Element& element, Block& block) const;
  [[noreturn]] void failAt(std::string_view place, std::string_view cause) const;

  const InputFile* file_;
  DecodedText text_;
  Header header_;
  std::vector<Chunks> chunks_;  // of each element
  bool hasSurplus_ = false;
};

}  // namespace terrazzo::ply
