#include "terrazzo/io/formats/gltf/uri.h"

#include <fmt/format.h>

#include <array>
#include <cctype>
#include <charconv>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo::gltf {
namespace {

// A '%' that starts no escape stays, since many exporters do not encode at all.
std::string decodePercents(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    uint8_t byte = 0;
    const char* digits = text.data() + i + 1;
    const bool escape =
        text[i] == '%' && i + 2 < text.size() && std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    decoded.push_back(escape ? static_cast<char>(byte) : text[i]);
    if (escape) i += 2;
  }
  return decoded;
}

Bytes decodeBase64(std::string_view text) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::array<int, 256> valueOf{};
  valueOf.fill(-1);
  for (int value = 0; value < 64; ++value) valueOf[kDigits[value]] = value;

  Bytes bytes;
  bytes.reserve(text.size() / 4 * 3 + 2);
  uint32_t bits = 0;
  int bitCount = 0;
  for (const uint8_t digit : asBytes(text)) {
    if (digit == '=' || digit <= ' ') continue;
    if (valueOf[digit] < 0) throw Error("its data is not base64");
    bits = bits << 6 | valueOf[digit];
    bitCount += 6;
    if (bitCount < 8) continue;
    bitCount -= 8;
    bytes.push_back(static_cast<uint8_t>(bits >> bitCount));
  }
  return bytes;
}

}  // namespace

std::string encodePercents(std::string_view name) {
  std::string uri;
  for (const uint8_t byte : asBytes(name)) {
    const bool plain = byte < 0x80 && (std::isalnum(byte) != 0 || byte == '.' || byte == '-' || byte == '_');
    uri += plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

UriContent::UriContent(const InputFile& model, std::string_view uri) {
  if (!isDataUri(uri)) {
    file_ = std::make_unique<InputFile>(
        findLinkedFile(model.path().parent_path(), decodePercents(uri), model.context()), model.context());
    return;
  }
  const size_t comma = uri.find(',');
  if (comma == std::string_view::npos) throw Error("its data URI has no comma");
  if (uri.substr(0, comma).ends_with(";base64")) {
    data_ = decodeBase64(uri.substr(comma + 1));
  } else {
    const std::string text = decodePercents(uri.substr(comma + 1));
    data_.assign(text.begin(), text.end());
  }
}

}  // namespace terrazzo::gltf
