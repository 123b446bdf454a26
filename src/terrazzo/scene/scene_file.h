// The scene file, which docs/reference/scene-file.md describes.
#pragma once

#include <filesystem>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

inline constexpr int kSceneFileVersion = 1;

// If an input is a folder with this file, such as a training run's, the file is loaded in its place.
inline constexpr const char* kFolderScene = "scene.json";

// These limits apply to a scene together with the files that it includes.
inline constexpr int kMaxSceneDepth = 64;              // levels of nested objects
inline constexpr size_t kMaxSceneObjects = 1'000'000;  // with every instance of an included scene
inline constexpr size_t kMaxCutouts = 64;              // of an object and its parents

// This limit keeps an id, and the ids that count on from it, exact as floats in an EXR.
inline constexpr uint32_t kMaxObjectId = 10'000'000;

// Whether `path` holds a JSON object that is not a model. Throws FileError if it cannot be read.
bool isSceneFile(const std::filesystem::path& path);

// Reads the tree, and none of the files that it names. Throws FileError, which says where in the file.
Scene readSceneFile(const std::filesystem::path& path);

// Writes the tree, with the paths of its models and included scenes made relative to the new file.
// Throws FileError if the result would not read back, and then leaves an older file whole.
void saveSceneFile(const std::filesystem::path& path, const Scene& scene);

}  // namespace terrazzo
