// Files of cameras.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// The cameras of a transforms.json, an INRIA cameras.json or a COLMAP model, or of a folder that holds one of these.
// There is at least one, and all are valid. The images need not exist. A lens that is not drawn as the file describes
// it adds a line to `warnings`. Throws FileError.
std::vector<Camera> loadCameras(const std::filesystem::path& path, std::vector<std::string>* warnings = nullptr);

}  // namespace terrazzo
