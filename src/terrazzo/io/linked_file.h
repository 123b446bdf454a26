// Files that a model file names.
#pragma once

#include <filesystem>
#include <string_view>

namespace terrazzo {

// The regular file that `name` means to a model in `folder`. Models move between machines, so backslashes count as
// slashes, case and encoding are ignored if nothing matches exactly, and the bare file name is tried last.
// Throws Error, with only the cause, if there is no such file or `name` is a URL.
std::filesystem::path findLinkedFile(const std::filesystem::path& folder, std::string_view name);

}  // namespace terrazzo
