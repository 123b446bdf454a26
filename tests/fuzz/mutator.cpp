// Changes one part of an input at a time. Few changes to the bytes of JSON leave it JSON, so most go to its values.
#include <array>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <random>

#include "fuzz/parts.h"

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t maxSize);

namespace terrazzo::fuzz {
namespace {

// Not the readers' type, whose code would then be shared with this file, which has no sanitizers.
using Tree = nlohmann::ordered_json;
using Random = std::minstd_rand;

constexpr size_t kDeepest = 500;  // copying and printing a tree recurse
constexpr auto kEdges = std::to_array<double>({0,    1,    -1,    2,     3,     4,      0.5,    1e-30,  1e-300,
                                               255,  256,  1e6,   65535, 65536, 0x1p24, 0x1p31, 0x1p32, 0x1p32 - 1,
                                               1e15, 1e38, -1e38, 1e39,  1e300, -1e308, 1e308,  0x1p48, 0x1p63});

template <class List>
auto& anyOf(List& list, Random& random) {
  return list[random() % list.size()];
}

void mutateBytes(std::string& bytes) {
  constexpr size_t kMostGrowth = 256;
  const size_t size = bytes.size();
  bytes.resize(size + kMostGrowth);
  bytes.resize(LLVMFuzzerMutate(reinterpret_cast<uint8_t*>(bytes.data()), size, bytes.size()));
}

void collect(Tree& value, Random& random, std::vector<Tree*>& values) {
  constexpr size_t kLongList = 16;  // a codebook must not draw every change to itself
  values.push_back(&value);
  if (value.is_array() && value.size() > kLongList) return collect(anyOf(value, random), random, values);
  if (!value.is_structured()) return;
  for (Tree& item : value) collect(item, random, values);
}

void mutateValue(Tree& value, Tree other, Random& random) {
  if (random() % 8 == 0) {
    value = random() % 4 == 0 ? Tree() : std::move(other);
  } else if (value.is_number()) {
    const double near = value.get<double>() + static_cast<int>(random() % 9) - 4;
    const std::array choices{anyOf(kEdges, random), near, other.is_number() ? other.get<double>() : near};
    const double number = anyOf(choices, random);
    value = std::abs(number) < 1e15 && number == std::floor(number) ? Tree(static_cast<int64_t>(number)) : Tree(number);
  } else if (value.is_string()) {
    mutateBytes(value.get_ref<std::string&>());
  } else if (value.is_structured() && !value.empty() && random() % 2 == 0) {
    value.erase(std::next(value.begin(), random() % value.size()));
  } else if (value.is_array()) {
    value.push_back(value.empty() ? std::move(other) : Tree(anyOf(value, random)));
  } else if (value.is_object() && other.is_object() && !other.empty()) {
    const auto member = std::next(other.begin(), random() % other.size());
    value[member.key()] = member.value();
  } else if (value.is_object()) {
    std::string key;
    mutateBytes(key);  // often a word of the dictionary
    value[key] = std::move(other);
  } else {
    value = value != true;
  }
}

bool mutateJson(std::string& text, Random& random) {
  if (!text.starts_with('{') && !text.starts_with('[')) return false;
  if (static_cast<size_t>(std::ranges::count(text, '[') + std::ranges::count(text, '{')) > kDeepest) return false;
  Tree tree = Tree::parse(text, nullptr, false);
  if (tree.is_discarded()) return false;
  std::vector<Tree*> values;
  collect(tree, random, values);
  mutateValue(*anyOf(values, random), *anyOf(values, random), random);
  text = tree.dump(-1, ' ', false, Tree::error_handler_t::replace);
  return true;
}

// Puts an edge case in place of a number in text.
bool mutateNumber(std::string& text, Random& random) {
  const size_t digit = text.find_first_of("0123456789", random() % (text.size() + 1));
  if (digit == std::string::npos) return false;
  const size_t length = text.find_first_not_of("0123456789.", digit) - digit;
  std::string number = random() % 8 == 0 ? "nan" : Tree(anyOf(kEdges, random)).dump();
  if (number.ends_with(".0")) number.resize(number.size() - 2);
  text.replace(digit, length, number);
  return true;
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t maxSize, unsigned seed) {
  std::vector<Part> parts = splitParts({reinterpret_cast<const char*>(data), size});
  if (parts.empty()) return size;
  Random random(seed);
  // The first part, or the one after an archive's empty own, says what the others mean.
  const size_t lead = parts.size() > 1 && parts[0].packing == "zip" ? 1 : 0;
  std::string& content = (random() % 2 == 0 ? parts[lead] : anyOf(parts, random)).content;
  const bool changed =
      (random() % 8 != 0 && mutateJson(content, random)) || (random() % 6 == 0 && mutateNumber(content, random));
  if (!changed) mutateBytes(content);
  const std::string input = joinParts(parts);
  if (input.size() > maxSize) return size;
  std::ranges::copy(input, data);
  return input.size();
}

}  // namespace terrazzo::fuzz
