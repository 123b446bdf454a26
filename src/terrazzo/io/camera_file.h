// Files of cameras.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// Reads the cameras of a transforms.json, an INRIA cameras.json or a COLMAP model, or of a folder that holds one of
// these. There is at least one, and all are valid. The images need not exist. A lens that has to be approximated adds a
// line to `warnings`. Throws FileError.
std::vector<Camera> loadCameras(const std::filesystem::path& path, std::vector<std::string>* warnings = nullptr);

// Returns the file that loadCameras() reads for `path`, or the folder of a COLMAP model. Returns an empty path for a
// folder with neither.
std::filesystem::path findCameraFile(const std::filesystem::path& path);

// Writes pinhole cameras and their images' names as an INRIA cameras.json, with the principal points added. Throws
// FileError.
void saveCameras(const std::filesystem::path& path, std::span<const Camera> cameras,
                 std::span<const std::string> names);

}  // namespace terrazzo
