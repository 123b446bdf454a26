#pragma once

#include <filesystem>

#include "terrazzo/scene/scene_file.h"

namespace terrazzo {

// Whether an input is a folder that its kFolderScene stands for.
inline bool isRunFolder(const std::filesystem::path& input) {
  std::error_code absent;
  return std::filesystem::is_regular_file(input / kFolderScene, absent);
}

}  // namespace terrazzo
