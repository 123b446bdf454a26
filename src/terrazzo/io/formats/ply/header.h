// What the header of a PLY file declares.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/core/half.h"

namespace terrazzo::ply {

inline constexpr size_t kMaxHeaderBytes = size_t{1} << 20;

enum class Encoding { Ascii, LittleEndian, BigEndian };
enum class Type { Int8, Uint8, Int16, Uint16, Int32, Uint32, Int64, Uint64, Float32, Float64, Float16 };

struct Half {
  uint16_t bits;

  explicit operator double() const { return floatOfHalf(bits); }
};

inline bool isFloat(Type type) { return type >= Type::Float32; }

// Calls `visit` with a zero of the C++ type that `type` names.
template <class Visit>
auto withType(Type type, Visit&& visit) {
  if (type == Type::Float32) return visit(float{});
  if (type == Type::Uint8) return visit(uint8_t{});
  if (type == Type::Int32) return visit(int32_t{});
  if (type == Type::Uint32) return visit(uint32_t{});
  if (type == Type::Int8) return visit(int8_t{});
  if (type == Type::Int16) return visit(int16_t{});
  if (type == Type::Uint16) return visit(uint16_t{});
  if (type == Type::Int64) return visit(int64_t{});
  if (type == Type::Uint64) return visit(uint64_t{});
  if (type == Type::Float16) return visit(Half{});
  return visit(double{});
}

inline size_t sizeOf(Type type) {
  return withType(type, [](auto zero) { return sizeof zero; });
}

struct Property {
  std::string name;  // in lower case
  Type type = Type::Float32;
  std::optional<Type> lengthType;  // only a list has one
  mutable bool wanted = false;     // set once a reader has looked it up
};

struct Element {
  std::string name;  // in lower case
  size_t count = 0;
  std::vector<Property> properties;

  // Returns the index of the scalar property of this name, and marks it as wanted. So this is not thread-safe.
  std::optional<size_t> find(std::string_view propertyName) const;
  std::optional<size_t> findList(std::string_view propertyName) const;

  // Works as find(), but throws Error if there is none.
  size_t require(std::string_view propertyName) const;
};

// Whether the element's lists of indices are triangle strips, and not polygons.
inline bool holdsStrips(const Element& faces) { return faces.name == "tristrips"; }

struct Header {
  Encoding encoding = Encoding::Ascii;
  std::vector<std::string> comments;  // in lower case
  std::vector<Element> elements;
  std::vector<std::string> warnings;

  const Element* find(std::string_view elementName) const;

  // Names each property that no reader looked up. If none of an element's was looked up, it names the element instead.
  std::vector<std::string> unwanted() const;
};

// Removes the header from the start of `text`. Throws Error.
Header takeHeader(std::string_view& text);

}  // namespace terrazzo::ply
