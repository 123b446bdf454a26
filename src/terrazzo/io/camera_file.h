// Files of cameras.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// The cameras of a transforms.json (Blender, instant-ngp or nerfstudio), at least one, valid and in the file's order.
// Its images need not exist. What a pinhole camera cannot show, such as lens distortion, adds a line to `warnings`.
// Throws FileError.
std::vector<Camera> loadCameras(const std::filesystem::path& path, std::vector<std::string>* warnings = nullptr);

}  // namespace terrazzo
