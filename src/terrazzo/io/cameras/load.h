#pragma once

#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

// Works as loadCameras() of camera_file.h, and opens every file in `context`.
std::vector<Camera> loadCameras(const std::filesystem::path& path, std::vector<std::string>* warnings,
                                const LoadContext& context);

}  // namespace terrazzo
