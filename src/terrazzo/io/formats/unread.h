// Files that are known and not read. Each gets a message that says what it is and what to do.
#pragma once

#include <filesystem>

namespace terrazzo {

// Throws FileError if `path` names a model in such a format, or a folder that holds an LCC model.
void refuseUnreadModel(const std::filesystem::path& path);

// Whether the name is that of a HEIC, AVIF or raw photograph.
bool namesUnreadPhotograph(const std::filesystem::path& name);

inline constexpr const char* kUnreadPhotographs =
    "HEIC, AVIF and raw photographs are not read; convert them to JPEG or TIFF first, as with heif-convert or "
    "darktable";

}  // namespace terrazzo
