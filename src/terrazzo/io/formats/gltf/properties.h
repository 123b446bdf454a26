// The optional properties of a glTF object. An absent one is its default, and one of the wrong type throws Error.
#pragma once

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "terrazzo/io/support/json.h"

namespace terrazzo::gltf {

// A count, offset or length in bytes.
inline size_t asSize(const JsonField& field) { return field.integer(0, int64_t{1} << 48); }

inline size_t sizeOr(const JsonField& object, std::string_view key, size_t otherwise) {
  const auto found = object.find(key);
  return found ? asSize(*found) : otherwise;
}

inline float numberOr(const JsonField& object, std::string_view key, float otherwise) {
  const auto found = object.find(key);
  return found ? static_cast<float>(found->number()) : otherwise;
}

inline bool isTrue(const JsonField& object, std::string_view key) {
  const auto found = object.find(key);
  return found && found->boolean();
}

inline std::string_view stringOr(const JsonField& object, std::string_view key, std::string_view otherwise) {
  const auto found = object.find(key);
  return found ? std::string_view(found->string()) : otherwise;
}

// Reads a vector, or a matrix by columns.
template <class Value>
Value numbersOr(const JsonField& object, std::string_view key, Value value) {
  if (const auto found = object.find(key)) {
    std::ranges::copy(found->numbers(sizeof value / sizeof(typename Value::value_type)), glm::value_ptr(value));
  }
  return value;
}

inline std::vector<JsonField> itemsOf(const JsonField& object, std::string_view key) {
  const auto found = object.find(key);
  return found ? found->items() : std::vector<JsonField>{};
}

inline JsonField emptyObject() {
  static const Json kEmpty = Json::object();
  return JsonField(kEmpty);
}

inline JsonField orEmpty(const std::optional<JsonField>& object) { return object ? *object : emptyObject(); }

inline std::optional<JsonField> extension(const JsonField& object, std::string_view name) {
  return orEmpty(object.find("extensions")).find(name);
}

}  // namespace terrazzo::gltf
