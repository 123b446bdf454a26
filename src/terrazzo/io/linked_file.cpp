#include "terrazzo/io/linked_file.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// Empty if there is none. Of several, the first by name, since a folder's own order is arbitrary.
fs::path closestEntry(const fs::path& folder, const fs::path& name) {
  std::error_code error;
  if (fs::exists(folder / name, error)) return folder / name;
  const auto comparable = [](const fs::path& path) { return lowerCase(utf8OrLatin1(path.string())); };
  const std::string wanted = comparable(name);
  fs::path found;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    if (comparable(entry->path().filename()) != wanted) continue;
    if (found.empty() || entry->path() < found) found = entry->path();
  }
  return found;
}

}  // namespace

fs::path findLinkedFile(const fs::path& folder, std::string_view name) {
  if (name.find("://") != std::string_view::npos) throw Error("it is a URL, and nothing is fetched");
  std::string portable(name);
  std::ranges::replace(portable, '\\', '/');
  for (const fs::path& candidate : {fs::path(portable), fs::path(portable).filename()}) {
    fs::path path = folder.empty() ? "." : folder;
    for (const fs::path& step : candidate) {
      if (!path.empty()) path = closestEntry(path, step);
    }
    std::error_code error;
    if (fs::is_regular_file(path, error)) return path;
  }
  throw Error("there is no such file");
}

bool DistinctFiles::add(const fs::path& path) {
  std::error_code error;
  return !path.empty() && seen_.insert(fs::canonical(path, error)).second;
}

}  // namespace terrazzo
