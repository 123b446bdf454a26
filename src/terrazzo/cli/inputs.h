#pragma once

#include <filesystem>
#include <span>

#include "terrazzo/cli/console.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::cli {

// Loads a command's inputs, with progress and warnings.
inline Scene loadInputs(std::span<const std::filesystem::path> inputs, const LoadOptions& options, Console& console) {
  Scene scene = loadScene(inputs, console.progress(), options);
  console.warn(loadWarnings(scene));
  return scene;
}

}  // namespace terrazzo::cli
