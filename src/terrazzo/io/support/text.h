// Decoding of text files, and scanning functions for text formats.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "terrazzo/io/file.h"

namespace terrazzo {

// The bytes of a text file as UTF-8 without a byte-order mark. UTF-16 of either order is converted, with or without
// a mark. Anything else is viewed in place, so `bytes` must outlive the object.
class DecodedText {
 public:
  explicit DecodedText(ByteView bytes);
  DecodedText(const DecodedText&) = delete;
  DecodedText& operator=(const DecodedText&) = delete;

  std::string_view view() const { return view_; }

 private:
  std::string converted_;
  std::string_view view_;
};

// The first few thousand characters of a file, decoded and trimmed: enough to tell its format.
std::string openingText(ByteView bytes);

// Removes the first line from `text` and returns it without its LF, CRLF or CR.
std::string_view takeLine(std::string_view& text);

// Removes the first run of characters other than white space from `text` and returns it; empty if there is none.
std::string_view takeWord(std::string_view& text);

std::string_view trim(std::string_view text);

// For names in formats that declare no encoding: `text` if it is UTF-8, or else its bytes taken as Latin-1.
std::string utf8OrLatin1(std::string_view text);

// Only A to Z change.
std::string lowerCase(std::string_view text);

// These parse all of `word` as a number, whatever the locale. A leading '+' is allowed; parseNumber() also reads "nan"
// and "inf".
std::optional<double> parseNumber(std::string_view word);
std::optional<int64_t> parseInteger(std::string_view word);

// Quotes text from a file for a one-line message. It is shortened, and has no control characters.
std::string excerpt(std::string_view text);

}  // namespace terrazzo
