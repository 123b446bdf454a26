#pragma once

#include <filesystem>

#include "terrazzo/scene/scene_file.h"

namespace terrazzo {

// Whether the input is a folder that holds a kFolderScene, as a training run's does.
inline bool isRunFolder(const std::filesystem::path& input) {
  std::error_code absent;
  return std::filesystem::is_regular_file(input / kFolderScene, absent);
}

// Whether the file is the model that a run wrote, and not an export that was put in its folder.
inline bool isRunModel(const std::filesystem::path& file) {
  const std::filesystem::path name = file.filename();
  return isRunFolder(file.parent_path()) && (name == "model.ply" || name == "model.glb" ||
                                             name == "model.safetensors" || name == "model.anchors.safetensors");
}

}  // namespace terrazzo
