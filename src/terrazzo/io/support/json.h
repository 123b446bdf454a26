// All JSON is read through these functions.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/io/file.h"

namespace terrazzo {

using Json = nlohmann::json;

// The deepest nesting of arrays and objects that is accepted.
inline constexpr int kMaxJsonDepth = 256;

// Takes any encoding that DecodedText does. Throws Error with the line and column.
Json parseJson(ByteView bytes);

// Throws FileError.
Json readJson(const std::filesystem::path& path, const LoadContext& context = {});

// Also reads comments, as instant-ngp allows, and NaN and Infinity, as Python writes them. JsonField refuses such a
// number only if it is asked for. Throws FileError.
Json readLenientJson(const std::filesystem::path& path, const LoadContext& context = {});

// A value in a JSON document, with its path for error messages. The document must outlive it. Each accessor throws an
// Error such as "frames[2].w must be a number, not a string".
class JsonField {
 public:
  explicit JsonField(const Json& root) : value_(&root) {}
  explicit JsonField(Json&&) = delete;

  const Json& json() const { return *value_; }

  // These return a member of an object. find() treats a null member as absent.
  JsonField operator[](std::string_view key) const;
  std::optional<JsonField> find(std::string_view key) const;
  std::vector<std::string> keys() const;

  // The items of an array, of any length or of exactly `count`.
  std::vector<JsonField> items() const;
  std::vector<JsonField> items(size_t count) const;
  std::vector<double> numbers(size_t count) const;

  double number() const;
  int64_t integer(int64_t lowest, int64_t highest) const;  // accepts 800.0 too
  bool boolean() const;
  const std::string& string() const;

  // Throws an Error of the value's path followed by `problem`, as in fail("must be positive").
  [[noreturn]] void fail(std::string_view problem) const;

 private:
  JsonField(const Json& value, std::string keys) : value_(&value), keys_(std::move(keys)) {}
  void require(bool holds, std::string_view kind) const;
  std::string keysTo(std::string_view key) const;

  const Json* value_;
  std::string keys_;
};

}  // namespace terrazzo
