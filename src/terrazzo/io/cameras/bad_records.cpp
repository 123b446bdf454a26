#include "terrazzo/io/cameras/bad_records.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "terrazzo/io/support/text.h"

namespace terrazzo {

std::string listOfNames(std::string_view what, std::span<const std::string> names) {
  constexpr size_t kMaxShown = 10;
  std::vector<std::string> shown;
  for (const std::string& name : names.first(std::min(names.size(), kMaxShown))) shown.push_back(excerpt(name));
  return fmt::format("{} {}: {}{}", names.size(), what, fmt::join(shown, ", "),
                     names.size() > kMaxShown ? ", ..." : "");
}

}  // namespace terrazzo
