#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/codecs/codecs.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

struct NpyType {
  std::string_view name;
  size_t size;
  float (*read)(const uint8_t*);
};

template <class T>
constexpr NpyType npyType(std::string_view name) {
  return {name, sizeof(T), [](const uint8_t* bytes) { return static_cast<float>(storedAt<T>(bytes)); }};
}

constexpr std::array kNpyTypes{npyType<float>("<f4"),
                               npyType<double>("<f8"),
                               npyType<uint16_t>("<u2"),
                               npyType<int16_t>("<i2"),
                               npyType<int32_t>("<i4"),
                               npyType<uint32_t>("<u4"),
                               npyType<int64_t>("<i8"),
                               npyType<uint8_t>("|u1"),
                               NpyType{"<f2", 2, [](const uint8_t* bytes) { return halfAt(bytes); }}};

// The header is a Python dictionary. This returns the text after a key, between the next `open` and `close`.
std::string_view npyValue(std::string_view header, std::string_view key, char open, char close) {
  const size_t at = header.find(key);
  const size_t first = at == std::string_view::npos ? at : header.find(open, at + key.size());
  if (first == std::string_view::npos) throw Error(fmt::format("the NumPy array's header has no {}", key));
  header.remove_prefix(first + 1);
  return header.substr(0, header.find(close));
}

ImageSize npySize(std::string_view header) {
  std::string shape(npyValue(header, "'shape'", '(', ')'));
  std::ranges::replace(shape, ',', ' ');
  std::vector<int64_t> sides;
  for (std::string_view rest = shape; !trim(rest).empty();) sides.push_back(parseInteger(takeWord(rest)).value_or(0));
  if (sides.size() == 3 && sides.back() == 1) sides.pop_back();
  if (sides.size() == 3 && sides.front() == 1) sides.erase(sides.begin());
  if (sides.size() != 2) throw Error("the NumPy array must have one value for each pixel");
  return checkedImageSize(sides[1], sides[0]);
}

}  // namespace

FloatImage decodeNpy(ByteView bytes) {
  if (!asText(bytes).starts_with("\x93NUMPY")) throw Error("not a NumPy array");
  const uint8_t version = takeBytes(bytes, 8)[6];
  const size_t headerBytes = version == 1 ? takeValue<uint16_t>(bytes) : takeValue<uint32_t>(bytes);
  const std::string_view header = asText(takeBytes(bytes, headerBytes));
  const std::string_view typeName = npyValue(header, "'descr'", '\'', '\'');
  const auto* type = std::ranges::find(kNpyTypes, typeName, &NpyType::name);
  if (type == kNpyTypes.end())
    throw Error(fmt::format("the NumPy array has the type {}; save it as float32", excerpt(typeName)));
  const bool isByColumns = trim(npyValue(header, "'fortran_order'", ':', ',')) == "True";
  const auto [width, height] = npySize(header);
  const ByteView values = takeBytes(bytes, type->size * width * height);
  FloatImage image(width, height, 1);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x)
      *image.pixel(x, y) = type->read(&values[type->size * (isByColumns ? x * height + y : y * width + x)]);
  }
  return image;
}

}  // namespace terrazzo
