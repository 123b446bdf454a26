// The scene file, which docs/scene-file.md describes.
#pragma once

#include <filesystem>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

inline constexpr int kSceneFileVersion = 1;

// How many objects may lie inside each other.
inline constexpr int kMaxSceneDepth = 64;

// Whether `path` is a JSON object of no model format. Throws FileError if it cannot be read.
bool isSceneFile(const std::filesystem::path& path);

// Reads the tree, and none of the files that it names. Throws FileError, which says where in the file.
Scene readSceneFile(const std::filesystem::path& path);

}  // namespace terrazzo
