#pragma once

#include <array>
#include <span>

#include "terrazzo/core/maths.h"
#include "terrazzo/io/formats/ply/reader.h"

namespace terrazzo::ply {

// The colours of an element's records, under any of their usual names and types.
class Colors {
 public:
  explicit Colors(const Element& element);

  explicit operator bool() const { return columns_[0] && columns_[1] && columns_[2]; }

  // Returns RGBA from 0 to 1. Alpha is 1 if the file has none.
  Vec4 at(const Block& block, size_t row) const;

  // Some programs use another range than the type's, such as floats from 0 to 255. Call this on all the results of
  // at(), to detect that and rescale them.
  void normalizeRange(std::span<Vec4> colors, std::vector<std::string>& warnings) const;

 private:
  std::array<std::optional<size_t>, 4> columns_;
  Vec4d full_{1};
};

}  // namespace terrazzo::ply
