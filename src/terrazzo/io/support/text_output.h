#pragma once

#include <fmt/format.h>

#include <iterator>
#include <string>

#include "terrazzo/io/file.h"

namespace terrazzo {

// Formatted text on its way into a file, a megabyte at a time.
class TextOutput {
 public:
  explicit TextOutput(OutputFile& file) : file_(file) {}

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    constexpr size_t kBytesPerWrite = 1 << 20;
    fmt::format_to(std::back_inserter(text_), format, std::forward<Values>(values)...);
    if (text_.size() >= kBytesPerWrite) flush();
  }

  // This comes last.
  void flush() {
    file_.write(asBytes(text_));
    text_.clear();
  }

 private:
  OutputFile& file_;
  std::string text_;
};

}  // namespace terrazzo
