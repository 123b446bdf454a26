#include "terrazzo/scene/known_names.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "terrazzo/io/text.h"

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

bool contains(Names names, std::string_view name) { return std::ranges::find(names, name) != names.end(); }

// A name that is like none of the known ones gets the whole list as well.
std::string suggestion(std::string_view unknown, Names known) {
  constexpr size_t kLongestCompared = 64;
  const std::string typed = lowerCase(unknown.substr(0, kLongestCompared));
  const auto distance = [&](std::string_view name) { return editDistance(typed, name); };
  const std::string_view nearest = std::ranges::min(known, {}, distance);
  if (distance(nearest) <= (nearest.size() + 1) / 3 + 1) return fmt::format("did you mean '{}'?", nearest);
  return fmt::format("the nearest is '{}', of {}", nearest, fmt::join(known, ", "));
}

}  // namespace

void requireKnownKeys(const JsonField& object, Names known) {
  for (const std::string& key : object.keys()) {
    if (contains(known, key)) continue;
    object.fail(fmt::format("has the unknown key {}; {}", excerpt(key), suggestion(key, known)));
  }
}

const std::string& knownName(const JsonField& field, Names known) {
  const std::string& name = field.string();
  if (!contains(known, name)) field.fail(fmt::format("cannot be {}; {}", excerpt(name), suggestion(name, known)));
  return name;
}

}  // namespace terrazzo
