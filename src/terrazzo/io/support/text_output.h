#pragma once

#include <fmt/format.h>

#include <cassert>
#include <exception>
#include <iterator>
#include <string>

#include "terrazzo/io/file.h"

namespace terrazzo {

// Buffers formatted text, and writes it to a file a megabyte at a time.
class TextOutput {
 public:
  explicit TextOutput(OutputFile& file) : file_(file) {}
  ~TextOutput() { assert((text_.empty() || std::uncaught_exceptions() > 0) && "flush() was not called"); }

  template <class... Values>
  void print(fmt::format_string<Values...> format, Values&&... values) {
    constexpr size_t kBytesPerWrite = 1 << 20;
    fmt::format_to(std::back_inserter(text_), format, std::forward<Values>(values)...);
    if (text_.size() >= kBytesPerWrite) flush();
  }

  // Call this after the last print(). The destructor does not write.
  void flush() {
    file_.write(asBytes(text_));
    text_.clear();
  }

 private:
  OutputFile& file_;
  std::string text_;
};

}  // namespace terrazzo
