#pragma once

#include <filesystem>

#include "terrazzo/scene/scene_file.h"

namespace terrazzo {

// Whether the input is a folder that holds a kFolderScene, as a training run's does.
inline bool isRunFolder(const std::filesystem::path& input) {
  std::error_code absent;
  return std::filesystem::is_regular_file(input / kFolderScene, absent);
}

}  // namespace terrazzo
