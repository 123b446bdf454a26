#include "terrazzo/io/support/json.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

[[noreturn]] void failAt(std::string_view text, size_t offset, std::string_view cause) {
  const std::string_view before = text.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto characters = std::ranges::count_if(line, [](char byte) { return (byte & 0xC0) != 0x80; });
  throw Error(
      fmt::format("bad JSON at line {}, column {}: {}", std::ranges::count(before, '\n') + 1, characters + 1, cause));
}

// This runs before parsing, so that no memory goes into a document that will be refused.
void checkDepth(std::string_view text) {
  int64_t depth = 0;
  bool inString = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (letter == '"') {
      inString = !inString;
    } else if (inString) {
      if (letter == '\\') ++i;
    } else if (letter == '[' || letter == '{') {
      if (++depth > kMaxJsonDepth) failAt(text, i, fmt::format("nested more than {} deep", kMaxJsonDepth));
    } else if (letter == ']' || letter == '}') {
      --depth;
    }
  }
}

// The library's message is "[id] where - cause; last read: 'any amount of the file'".
std::string_view causeOf(const Json::parse_error& error) {
  std::string_view message = error.what();
  message = message.substr(0, message.find("; last read"));
  const size_t dash = message.find(" - ");
  return dash == std::string_view::npos ? message : message.substr(dash + 3);
}

std::string describe(const Json& value) {
  if (value.is_object() || value.is_array()) return fmt::format("an {}", value.type_name());
  return value.is_string() ? "a string" : value.dump();
}

// Returns the length of the word for a number that is not finite at the start of `text`, or 0.
size_t nonFiniteLength(std::string_view text) {
  for (const std::string_view word : {"NaN", "Infinity", "-Infinity"}) {
    if (text.starts_with(word)) return word.size();
  }
  return 0;
}

size_t commentLength(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find_first_of("\r\n"), text.size());
  const size_t end = text.starts_with("/*") ? text.find("*/", 2) : std::string_view::npos;
  return end == std::string_view::npos ? 0 : end + 2;
}

// As a string, this is as long as the word NaN, so errors keep their columns.
constexpr std::string_view kQuotedNonFinite = "\"\x7F\"";

std::string asStrictJson(std::string text) {
  bool inString = false;
  for (size_t i = 0; i < text.size(); ++i) {
    const std::string_view rest = std::string_view(text).substr(i);
    if (rest.front() == '"') {
      inString = !inString;
    } else if (inString) {
      if (rest.front() == '\\') ++i;
    } else if (const size_t word = nonFiniteLength(rest)) {
      text.replace(i, word, fmt::format("{:<{}}", kQuotedNonFinite, word));
      i += word - 1;
    } else if (const size_t comment = commentLength(rest)) {
      std::ranges::replace_if(
          std::span(text).subspan(i, comment), [](char letter) { return letter != '\n'; }, ' ');
    } else if (rest.starts_with("/*")) {
      break;  // it never ends, which the parser reports
    }
  }
  return text;
}

void restoreNonFinite(Json& value) {
  if (value.is_structured()) {
    for (Json& item : value) restoreNonFinite(item);
  } else if (value.is_string() && value.get_ref<const std::string&>() == kQuotedNonFinite.substr(1, 1)) {
    value = std::nan("");
  }
}

bool isBinary(ByteView bytes, std::string_view text) {
  constexpr size_t kBytesToJudge = 4096;
  const auto isControl = [](uint8_t byte) { return byte < '\t' || (byte > '\r' && byte < ' '); };
  // UTF-16 has zeros in its bytes, so what starts like JSON is judged as it is decoded.
  const ByteView judged = trim(text).find_first_of("{[") == 0 ? asBytes(text) : bytes;
  return std::ranges::count_if(judged.first(std::min(judged.size(), kBytesToJudge)), isControl) > 1;
}

// `text` is what `bytes` decode to.
Json parseText(ByteView bytes, std::string_view text) {
  if (trim(text).empty()) throw Error("is empty, where JSON was expected");
  if (isBinary(bytes, text)) throw Error("is a binary file, where the text of JSON was expected");
  if (trim(text).starts_with('<')) throw Error("is a web page or XML, where JSON was expected; download the raw file");
  checkDepth(text);
  try {
    return Json::parse(text);
  } catch (const Json::parse_error& error) {
    const std::string_view rest = text.substr(std::min(error.byte - 1, text.size()));
    if (nonFiniteLength(rest) > 0) failAt(text, error.byte - 1, "NaN and Infinity are not numbers in JSON");
    failAt(text, error.byte - 1, commentLength(rest) > 0 ? "this file cannot have comments" : causeOf(error));
  } catch (const Json::out_of_range&) {
    throw Error("bad JSON: a number is too large");
  }
}

}  // namespace

Json parseJson(ByteView bytes) { return parseText(bytes, DecodedText(bytes).view()); }

Json readJson(const std::filesystem::path& path, const LoadContext& context) {
  return namingFile(path, [&] { return parseJson(InputFile(path, context).bytes()); });
}

Json readLenientJson(const std::filesystem::path& path, const LoadContext& context) {
  return namingFile(path, [&] {
    const InputFile file(path, context);
    Json json = parseText(file.bytes(), asStrictJson(std::string(DecodedText(file.bytes()).view())));
    restoreNonFinite(json);
    return json;
  });
}

JsonField JsonField::operator[](std::string_view key) const {
  require(value_->is_object(), "an object");
  const auto member = value_->find(key);
  if (member == value_->end()) throw Error(keysTo(key) + " is missing");
  return {*member, keysTo(key)};
}

std::optional<JsonField> JsonField::find(std::string_view key) const {
  require(value_->is_object(), "an object");
  const auto member = value_->find(key);
  if (member == value_->end() || member->is_null()) return std::nullopt;
  return JsonField(*member, keysTo(key));
}

std::vector<std::string> JsonField::keys() const {
  require(value_->is_object(), "an object");
  std::vector<std::string> names;
  for (const auto& member : value_->items()) names.push_back(member.key());
  return names;
}

std::vector<JsonField> JsonField::items() const {
  require(value_->is_array(), "an array");
  std::vector<JsonField> fields;
  for (const Json& item : *value_) fields.push_back({item, fmt::format("{}[{}]", keys_, fields.size())});
  return fields;
}

std::vector<JsonField> JsonField::items(size_t count) const {
  require(value_->is_array(), "an array");
  if (value_->size() != count) fail(fmt::format("must have {} items, not {}", count, value_->size()));
  return items();
}

std::vector<double> JsonField::numbers(size_t count) const {
  std::vector<double> values;
  for (const JsonField& item : items(count)) values.push_back(item.number());
  return values;
}

double JsonField::number() const {
  require(value_->is_number(), "a number");
  const auto value = value_->get<double>();
  if (std::isnan(value)) fail("must be a finite number, not NaN or Infinity");
  return value;
}

int64_t JsonField::integer(int64_t lowest, int64_t highest) const {
  constexpr double kLargestExact = 0x1p53;
  const double value = number();
  const bool whole = value == std::floor(value) && std::abs(value) <= kLargestExact;
  require(whole && static_cast<int64_t>(value) >= lowest && static_cast<int64_t>(value) <= highest,
          fmt::format("a whole number from {} to {}", lowest, highest));
  return static_cast<int64_t>(value);
}

bool JsonField::boolean() const {
  require(value_->is_boolean(), "true or false");
  return value_->get<bool>();
}

const std::string& JsonField::string() const {
  require(value_->is_string(), "a string");
  return value_->get_ref<const std::string&>();
}

void JsonField::fail(std::string_view problem) const {
  throw Error(fmt::format("{} {}", keys_.empty() ? "the top level" : keys_, problem));
}

void JsonField::require(bool holds, std::string_view kind) const {
  if (!holds) fail(fmt::format("must be {}, not {}", kind, describe(*value_)));
}

std::string JsonField::keysTo(std::string_view key) const {
  // Some keys are the file's own, and so may be any text.
  const std::string quoted = excerpt(key);
  const bool isFitAsItIs = std::string_view(quoted).substr(1, quoted.size() - 2) == key;
  return fmt::format("{}{}{}", keys_, keys_.empty() ? "" : ".", isFitAsItIs ? key : quoted);
}

}  // namespace terrazzo
