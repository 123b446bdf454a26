#pragma once

#include <filesystem>
#include <string_view>

namespace terrazzo::viewer {

// Joins `stem` and `ending`, with -2, -3... between them until nothing has that name.
std::filesystem::path unusedPath(const std::filesystem::path& stem, std::string_view ending = "");

// The destructor removes the folder and its content, unless keep() was called.
class NewFolder {
 public:
  // Creates the folder under a name from unusedPath(). Throws FileError.
  explicit NewFolder(const std::filesystem::path& wanted);
  NewFolder(const NewFolder&) = delete;
  NewFolder& operator=(const NewFolder&) = delete;
  ~NewFolder();

  const std::filesystem::path& path() const { return path_; }
  void keep() { isKept_ = true; }

 private:
  std::filesystem::path path_;
  bool isKept_ = false;
};

}  // namespace terrazzo::viewer
