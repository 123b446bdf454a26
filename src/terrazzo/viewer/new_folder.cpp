#include "terrazzo/viewer/new_folder.h"

#include <fmt/format.h>

namespace terrazzo::viewer {

std::filesystem::path numberedPath(const std::filesystem::path& stem, int number, std::string_view ending) {
  return fmt::format("{}{}{}", stem.string(), number == 1 ? "" : fmt::format("-{}", number), ending);
}

std::filesystem::path unusedPath(const std::filesystem::path& stem, std::string_view ending) {
  for (int number = 1;; ++number) {
    std::filesystem::path path = numberedPath(stem, number, ending);
    std::error_code unknown;
    if (!exists(symlink_status(path, unknown))) return path;
  }
}

NewFolder::NewFolder(const std::filesystem::path& wanted) {
  std::error_code error;
  for (bool isMade = false; !isMade && !error;) {  // another request may take the name first
    path_ = unusedPath(wanted);
    isMade = create_directories(path_, error);
  }
  if (error)
    throw FileError(
        absolute(path_).parent_path(),
        fmt::format("cannot be written to: {}; start the viewer with -o in another folder", error.message()));
}

std::string NewFolder::withoutPath(std::string message) const {
  for (const std::filesystem::path& spelling : {absolute(path_), path_, path_.lexically_normal()}) {
    const std::string prefix = (spelling / "").string();
    for (size_t at = message.find(prefix); at != std::string::npos; at = message.find(prefix, at))
      message.erase(at, prefix.size());
  }
  return message;
}

NewFolder::~NewFolder() {
  std::error_code ignored;
  if (!isKept_) remove_all(path_, ignored);
}

}  // namespace terrazzo::viewer
