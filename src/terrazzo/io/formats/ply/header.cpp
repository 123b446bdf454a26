#include "terrazzo/io/formats/ply/header.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::ply {
namespace {

// In the order of Type.
constexpr std::array<std::array<std::string_view, 2>, 11> kTypeNames{{{"char", "int8"},
                                                                      {"uchar", "uint8"},
                                                                      {"short", "int16"},
                                                                      {"ushort", "uint16"},
                                                                      {"int", "int32"},
                                                                      {"uint", "uint32"},
                                                                      {"int64", "int64"},
                                                                      {"uint64", "uint64"},
                                                                      {"float", "float32"},
                                                                      {"double", "float64"},
                                                                      {"half", "float16"}}};

Type parseType(std::string_view word) {
  for (size_t type = 0; type < kTypeNames.size(); ++type) {
    if (std::ranges::count(kTypeNames[type], word) > 0) return static_cast<Type>(type);
  }
  throw Error(excerpt(word) + " is not a PLY type");
}

Encoding parseEncoding(std::string_view word) {
  if (word == "ascii") return Encoding::Ascii;
  if (word == "binary_little_endian") return Encoding::LittleEndian;
  if (word == "binary_big_endian") return Encoding::BigEndian;
  throw Error(excerpt(word) + " is not a PLY encoding");
}

Element parseElement(std::string_view words) {
  const std::string_view name = takeWord(words);
  const std::string_view number = takeWord(words);
  const std::optional<int64_t> count = parseInteger(number);
  if (!count || *count < 0) throw Error(excerpt(number) + " is not a count");
  return {.name = std::string(name), .count = static_cast<size_t>(*count)};
}

Property parseProperty(std::string_view words) {
  Property property;
  std::string_view type = takeWord(words);
  if (type == "list") {
    property.lengthType = parseType(takeWord(words));
    type = takeWord(words);
  }
  property.type = parseType(type);
  property.name = trim(words);
  return property;
}

std::optional<size_t> want(const Element& element, std::string_view name, bool list) {
  for (size_t index = 0; index < element.properties.size(); ++index) {
    const Property& property = element.properties[index];
    if (property.name != name || property.lengthType.has_value() != list) continue;
    property.wanted = true;
    return index;
  }
  return std::nullopt;
}

}  // namespace

std::optional<size_t> Element::find(std::string_view propertyName) const { return want(*this, propertyName, false); }

std::optional<size_t> Element::findList(std::string_view propertyName) const { return want(*this, propertyName, true); }

size_t Element::require(std::string_view propertyName) const {
  if (const auto index = find(propertyName)) return *index;
  throw Error(fmt::format("the element {} has no property '{}'", excerpt(name), propertyName));
}

const Element* Header::find(std::string_view elementName) const {
  const auto element = std::ranges::find(elements, elementName, &Element::name);
  return element == elements.end() ? nullptr : &*element;
}

std::vector<std::string> Header::unwanted() const {
  std::vector<std::string> names;
  for (const Element& element : elements) {
    if (element.count == 0) continue;
    if (std::ranges::none_of(element.properties, &Property::wanted)) {
      names.push_back("element " + excerpt(element.name));
      continue;
    }
    for (const Property& property : element.properties) {
      if (!property.wanted) names.push_back(element.name + " " + excerpt(property.name));
    }
  }
  return names;
}

Header takeHeader(std::string_view& text) {
  std::string_view rest = text.substr(0, kMaxHeaderBytes);
  if (lowerCase(takeWord(rest)) != "ply") throw Error("is not a PLY file: it does not start with 'ply'");
  Header header;
  bool hasFormat = false;
  for (size_t number = 1; !rest.empty(); ++number) {
    const std::string line = lowerCase(takeLine(rest));
    std::string_view words = line;
    const std::string_view keyword = takeWord(words);
    if (keyword == "end_header") {
      if (!hasFormat) throw Error("the header has no 'format' line");
      text.remove_prefix(rest.data() - text.data());
      return header;
    }
    if (rest.empty()) break;
    try {
      if (keyword == "format") {
        header.encoding = parseEncoding(takeWord(words));
        hasFormat = true;
      } else if (keyword == "comment" || keyword == "obj_info") {
        header.comments.emplace_back(trim(words));
      } else if (keyword == "element") {
        header.elements.push_back(parseElement(words));
      } else if (keyword == "property" && !header.elements.empty()) {
        header.elements.back().properties.push_back(parseProperty(words));
      } else if (!keyword.empty() && keyword != "property" && header.elements.empty()) {
        // After the first element, such a line may be a misspelt property, and all the data would be misread.
        if (header.warnings.empty())
          header.warnings.push_back(
              fmt::format("line {} of the header is taken as a comment: {}", number, excerpt(line)));
      } else if (!keyword.empty()) {
        throw Error(excerpt(line) + " does not belong here");
      }
    } catch (const Error& error) {
      throw Error(fmt::format("line {} of the header: {}", number, error.what()));
    }
  }
  if (text.size() <= kMaxHeaderBytes) throw Error("is cut short: the header has no 'end_header'");
  throw Error(fmt::format("the header is longer than the limit of {} bytes", kMaxHeaderBytes));
}

}  // namespace terrazzo::ply
