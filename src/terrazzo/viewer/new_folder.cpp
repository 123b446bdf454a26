#include "terrazzo/viewer/new_folder.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"

namespace terrazzo::viewer {

std::filesystem::path unusedPath(const std::filesystem::path& stem, std::string_view ending) {
  for (int number = 1;; ++number) {
    std::filesystem::path path =
        fmt::format("{}{}{}", stem.string(), number == 1 ? "" : fmt::format("-{}", number), ending);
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
    throw FileError(path_,
                    fmt::format("cannot be made: {}; start the viewer with -o in another folder", error.message()));
}

NewFolder::~NewFolder() {
  std::error_code ignored;
  if (!isKept_) remove_all(path_, ignored);
}

}  // namespace terrazzo::viewer
