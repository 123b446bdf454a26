#include "terrazzo/io/support/linked_file.h"

#include <algorithm>
#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// Finds `name` in `folder`, ignoring case and encoding, or returns an empty path. Of several matches it takes the first
// by name, since a folder's own order is arbitrary.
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

constexpr std::array kImageExtensions{".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff"};

fs::path withSlashes(std::string_view name) {
  std::string portable(name);
  std::ranges::replace(portable, '\\', '/');
  return portable;
}

// Applies closestEntry() to each step of `name`. Returns an empty path unless that leads to a regular file.
fs::path closestFile(const fs::path& folder, const fs::path& name) {
  fs::path path = folder.empty() ? "." : folder;
  for (const fs::path& step : name) {
    if (!path.empty()) path = closestEntry(path, step);
  }
  std::error_code error;
  return fs::is_regular_file(path, error) ? path : fs::path();
}

}  // namespace

LinkFence::LinkFence(const fs::path& folder) : folder_(fs::canonical(folder)) {}

void LinkFence::requireInside(const fs::path& linked) {
  std::error_code error;
  const fs::path real = fs::weakly_canonical(linked, error);
  if (std::ranges::mismatch(folder_, real).in1 == folder_.end()) return;
  hasRefused_ = true;
  throw Error("it lies outside the model's folder");
}

fs::path findLinkedFile(const fs::path& folder, std::string_view name, const LoadContext& context) {
  if (name.find("://") != std::string_view::npos) throw Error("it is a URL, and nothing is fetched");
  for (const fs::path& candidate : {withSlashes(name), withSlashes(name).filename()}) {
    fs::path path = closestFile(folder, candidate);
    if (path.empty()) continue;
    if (context.fence) context.fence->requireInside(path);
    return path;
  }
  throw Error("there is no such file");
}

bool hasImageExtension(const fs::path& name) {
  return std::ranges::count(kImageExtensions, lowerCaseExtension(name)) > 0;
}

fs::path findLinkedImage(const fs::path& folder, std::string_view name) {
  const fs::path given = withSlashes(name);
  std::vector<fs::path> candidates{given};
  if (!hasImageExtension(given)) {
    for (const char* extension : kImageExtensions) candidates.emplace_back(given.string() + extension);
  }
  if (given.is_absolute() || name.find(':') == 1) {
    candidates.insert(candidates.end(), {given.parent_path().filename() / given.filename(), given.filename()});
  }
  // Ignoring case takes a scan of the folder, so it comes last.
  for (const fs::path& candidate : candidates) {
    std::error_code error;
    if (fs::is_regular_file(folder / candidate, error)) return folder / candidate;
  }
  for (const fs::path& candidate : candidates) {
    if (fs::path path = closestFile(folder, candidate); !path.empty()) return path;
  }
  return {};
}

bool DistinctFiles::add(const fs::path& path) {
  std::error_code error;
  return !path.empty() && seen_.insert(fs::canonical(path, error)).second;
}

}  // namespace terrazzo
