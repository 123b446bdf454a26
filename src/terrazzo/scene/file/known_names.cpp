#include "terrazzo/scene/file/known_names.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "terrazzo/io/support/json.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

// Levenshtein's: the fewest letters to add, remove or replace.
size_t editDistance(std::string_view from, std::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t column = 1; column < row.size(); ++column) {
      const size_t replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
      diagonal = row[column];
      row[column] = std::min({replaced, row[column] + 1, row[column - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view unknown, std::span<const std::string_view> known) {
  constexpr size_t kLongestCompared = 64;
  constexpr size_t kMaxListed = 32;
  if (known.empty()) return "there is none with a name";
  const auto folded = [](std::string_view name) { return lowerCase(name.substr(0, kLongestCompared)); };
  const std::string typed = folded(unknown);
  const auto distance = [&](std::string_view name) { return editDistance(typed, folded(name)); };
  const std::string_view nearest = std::ranges::min(known, {}, distance);
  if (distance(nearest) <= (nearest.size() + 1) / 3 + 1) return fmt::format("did you mean {}?", excerpt(nearest));
  std::vector<std::string> listed;
  for (const std::string_view name : known.first(std::min(known.size(), kMaxListed))) {
    const std::string quoted = excerpt(name);
    listed.push_back(quoted.substr(1, quoted.size() - 2));
  }
  return fmt::format("the nearest is {}, of {}{}", excerpt(nearest), fmt::join(listed, ", "),
                     known.size() > kMaxListed ? ", ..." : "");
}

void requireKnownKeys(const JsonField& object, Names known) {
  for (const std::string& key : object.keys()) {
    if (std::ranges::find(known, key) != known.end()) continue;
    object.fail(fmt::format("has the unknown key {}; {}", excerpt(key), suggestion(key, known)));
  }
}

size_t knownName(const JsonField& field, std::span<const std::string_view> known) {
  const std::string& name = field.string();
  const auto found = std::ranges::find(known, name);
  if (found == known.end()) field.fail(fmt::format("cannot be {}; {}", excerpt(name), suggestion(name, known)));
  return found - known.begin();
}

}  // namespace terrazzo
