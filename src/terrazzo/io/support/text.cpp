#include "terrazzo/io/support/text.h"

#include <algorithm>
#include <bit>
#include <charconv>

namespace terrazzo {
namespace {

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

bool isSpace(char letter) { return letter == ' ' || (letter >= '\t' && letter <= '\r'); }

// Without a mark, UTF-16 shows by its zero bytes: every format read here opens with ASCII.
std::optional<std::endian> utf16Order(ByteView bytes) {
  if (bytes.size() < 2) return std::nullopt;
  if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] != 0 && bytes[1] == 0)) return std::endian::little;
  if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (bytes[0] == 0 && bytes[1] != 0)) return std::endian::big;
  return std::nullopt;
}

void appendUtf8(std::string& text, uint32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing))));
  for (int i = trailing - 1; i >= 0; --i) text.push_back(static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F)));
}

std::string utf8FromUtf16(ByteView bytes, std::endian order) {
  constexpr uint32_t kHighSurrogate = 0xD800;
  constexpr uint32_t kLowSurrogate = 0xDC00;
  constexpr uint32_t kReplacement = 0xFFFD;
  const size_t low = order == std::endian::little ? 0 : 1;
  const auto unit = [&](size_t i) -> uint32_t { return bytes[2 * i + low] | bytes[2 * i + 1 - low] << 8; };
  const size_t count = bytes.size() / 2;
  std::string text;
  text.reserve(count);
  for (size_t i = 0; i < count; ++i) {
    uint32_t code = unit(i);
    if ((code & 0xFC00) == kHighSurrogate && i + 1 < count && (unit(i + 1) & 0xFC00) == kLowSurrogate) {
      code = 0x10000 + ((code - kHighSurrogate) << 10) + (unit(++i) - kLowSurrogate);
    } else if ((code & 0xF800) == kHighSurrogate) {
      code = kReplacement;
    }
    appendUtf8(text, code);
  }
  return text;
}

bool looksLikeUtf8(std::string_view text) {
  int awaited = 0;
  for (const uint8_t byte : asBytes(text)) {
    const int leadingOnes = std::countl_one(byte);
    if ((leadingOnes == 1) != (awaited > 0) || leadingOnes > 4) return false;
    awaited = awaited > 0 ? awaited - 1 : std::max(leadingOnes - 1, 0);
  }
  return awaited == 0;
}

template <class Number>
std::optional<Number> parseWhole(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return value;
}

}  // namespace

DecodedText::DecodedText(ByteView bytes) : view_(asText(bytes)) {
  if (const auto order = utf16Order(bytes)) {
    converted_ = utf8FromUtf16(bytes, *order);
    view_ = converted_;
  }
  while (view_.starts_with(kUtf8Mark)) view_.remove_prefix(kUtf8Mark.size());
}

std::string openingText(ByteView bytes) {
  constexpr size_t kOpeningBytes = 8192;
  return std::string(trim(DecodedText(bytes.first(std::min(bytes.size(), kOpeningBytes))).view()));
}

std::string_view takeLine(std::string_view& text) {
  const auto end = std::ranges::find_if(text, [](char letter) { return letter == '\n' || letter == '\r'; });
  const std::string_view line(text.begin(), end);
  text.remove_prefix(line.size());
  if (!text.empty()) text.remove_prefix(text.starts_with("\r\n") ? 2 : 1);
  return line;
}

std::string_view takeWord(std::string_view& text) {
  const auto begin = std::find_if(text.begin(), text.end(), [](char letter) { return !isSpace(letter); });
  const auto end = std::find_if(begin, text.end(), [](char letter) { return isSpace(letter); });
  text = {end, text.end()};
  return {begin, end};
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::string utf8OrLatin1(std::string_view text) {
  if (looksLikeUtf8(text)) return std::string(text);
  std::string converted;
  for (const uint8_t byte : asBytes(text)) appendUtf8(converted, byte);
  return converted;
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

std::optional<double> parseNumber(std::string_view word) { return parseWhole<double>(word); }

std::optional<int64_t> parseInteger(std::string_view word) { return parseWhole<int64_t>(word); }

std::string excerpt(std::string_view text) {
  constexpr size_t kLongest = 60;
  size_t length = std::min(text.size(), kLongest);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;  // not inside a character
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, '?');
  return "'" + shown + (length < text.size() ? "...'" : "'");
}

}  // namespace terrazzo
