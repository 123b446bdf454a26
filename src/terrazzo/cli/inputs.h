#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "terrazzo/cli/console.h"
#include "terrazzo/cli/usage_error.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::cli {

using Inputs = std::vector<std::filesystem::path>;

// Loads a command's inputs, with progress and warnings.
inline Scene loadInputs(std::span<const std::filesystem::path> inputs, const LoadOptions& options, Console& console) {
  Scene scene = loadScene(inputs, console.progress(), options);
  console.warn(loadWarnings(scene));
  return scene;
}

// Works as loadInputs(), but can stream levels of detail. It is for commands that have a camera for each frame.
inline Scene loadInputsToDraw(std::span<const std::filesystem::path> inputs, const LoadOptions& options,
                              const std::optional<Streaming>& streaming, Console& console) {
  // --lod overrides a scene file's `streaming`.
  if (options.lod && !streaming) return loadInputs(inputs, options, console);
  if (options.lod) throw UsageError("--lod names one level for all, so it does not go with streaming");
  Scene scene = loadStreamedScene(inputs, streaming, console.progress(), options);
  console.warn(loadWarnings(scene));
  return scene;
}

}  // namespace terrazzo::cli
