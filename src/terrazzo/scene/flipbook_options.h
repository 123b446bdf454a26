// The options of a flip-book: an animation that has one numbered model file for each frame.
#pragma once

#include <cstdint>
#include <optional>

namespace terrazzo {

struct FlipbookOptions {
  double fps = 24;
  std::optional<int64_t> first;  // if absent, the lowest number in the folder
  std::optional<int64_t> last;   // likewise the highest

  bool operator==(const FlipbookOptions&) const = default;
};

}  // namespace terrazzo
