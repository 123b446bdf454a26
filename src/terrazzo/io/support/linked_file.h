// Files that a model file names.
#pragma once

#include <filesystem>
#include <set>
#include <string_view>

namespace terrazzo {

// The regular file that `name` means to a model in `folder`. Models move between machines, so backslashes count as
// slashes, case and encoding are ignored if nothing matches exactly, and the bare file name is tried last.
// Throws Error, with only the cause, if there is no such file or `name` is a URL.
std::filesystem::path findLinkedFile(const std::filesystem::path& folder, std::string_view name);

// For models from a stranger. While it stands, findLinkedFile() gives those in `folder` no file from outside it.
class LinkFence {
 public:
  explicit LinkFence(const std::filesystem::path& folder);
  LinkFence(const LinkFence&) = delete;
  LinkFence& operator=(const LinkFence&) = delete;
  ~LinkFence();

  // Whether a model has named such a file. A reader may have gone on without it.
  bool wasTried() const;

 private:
  std::filesystem::path folder_;
};

bool hasImageExtension(const std::filesystem::path& name);

// The same for a dataset's image, whose name may lack its extension, or be a path on another machine that ends in
// images/NAME. Empty if there is none.
std::filesystem::path findLinkedImage(const std::filesystem::path& folder, std::string_view name);

// Limits grow with the bytes that are read, so a file that is linked under many names must count once.
class DistinctFiles {
 public:
  // Whether `path` leads to a file that no earlier one led to. False if it is empty.
  bool add(const std::filesystem::path& path);

 private:
  std::set<std::filesystem::path> seen_;
};

}  // namespace terrazzo
