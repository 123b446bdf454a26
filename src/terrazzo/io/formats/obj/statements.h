// The syntax that OBJ and MTL share.
#pragma once

#include <array>
#include <functional>
#include <string_view>

#include "terrazzo/io/file.h"

namespace terrazzo::obj {

// Calls `handle` for each statement, with continued lines joined, and adds the line's number to any Error from it.
// `arguments` is trimmed, but keeps any comment, since names may contain '#'.
void forEachStatement(ByteView bytes,
                      const std::function<void(std::string_view keyword, std::string_view arguments)>& handle);

inline std::string_view withoutComment(std::string_view text) { return text.substr(0, text.find('#')); }

inline std::string_view unquoted(std::string_view name) {
  return name.size() >= 2 && name.starts_with('"') && name.ends_with('"') ? name.substr(1, name.size() - 2) : name;
}

struct Numbers {
  std::array<double, 6> values{};  // the longest statement is x y z r g b; further numbers are ignored
  size_t count = 0;

  double operator[](size_t index) const { return values[index]; }
};

// Throws Error unless `arguments` is `fewest` or more numbers.
Numbers parseNumbers(std::string_view arguments, size_t fewest);

}  // namespace terrazzo::obj
