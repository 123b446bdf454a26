// Finds the files that a model links to, such as textures and buffers.
#pragma once

#include <atomic>
#include <filesystem>
#include <set>
#include <string_view>

#include "terrazzo/io/file.h"

namespace terrazzo {

// Returns the regular file that a model in `folder` means by `name`. Models move between machines, so backslashes count
// as slashes, case and encoding are ignored if nothing matches exactly, and the bare file name is tried last. Throws
// Error, which names no file, if there is no such file, `name` is a URL, or the context's fence refuses it.
std::filesystem::path findLinkedFile(const std::filesystem::path& folder, std::string_view name,
                                     const LoadContext& context);

// Confines the links of untrusted models to one folder. It takes effect through a LoadContext, and is thread-safe.
class LinkFence {
 public:
  explicit LinkFence(const std::filesystem::path& folder);

  // Throws Error if `linked` lies outside the folder once symbolic links are followed.
  void requireInside(const std::filesystem::path& linked);

  // Whether any link has been refused. A reader may have gone on without that file.
  bool hasRefused() const { return hasRefused_; }

 private:
  std::filesystem::path folder_;
  std::atomic<bool> hasRefused_ = false;
};

bool hasImageExtension(const std::filesystem::path& name);

// Finds a dataset's image in the same way. Its name may lack the extension, or be a path on another machine that ends
// in images/NAME. Returns an empty path if there is none.
std::filesystem::path findLinkedImage(const std::filesystem::path& folder, std::string_view name);

// Limits grow with the bytes that are read, so a file that is linked under many names must count once.
class DistinctFiles {
 public:
  // Returns true the first time that a file is added, under any name. Returns false for an empty path.
  bool add(const std::filesystem::path& path);

 private:
  std::set<std::filesystem::path> seen_;
};

}  // namespace terrazzo
