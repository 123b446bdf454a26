#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "terrazzo/core/error.h"

namespace terrazzo::viewer {

// Joins `stem` and `ending`, with a dash and the number between them unless that is 1.
std::filesystem::path numberedPath(const std::filesystem::path& stem, int number, std::string_view ending);

// Returns the first numberedPath() that nothing has.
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

  // Returns a message with the folder's files called by their names alone, since the folder is nothing to its reader.
  std::string withoutPath(std::string message) const;

  // Runs `work`, and applies withoutPath() to any Error that it throws.
  template <class Work>
  decltype(auto) hidingPath(const Work& work) const {
    try {
      return work();
    } catch (const Error& error) {
      throw Error(withoutPath(error.what()));
    }
  }

 private:
  std::filesystem::path path_;
  bool isKept_ = false;
};

}  // namespace terrazzo::viewer
