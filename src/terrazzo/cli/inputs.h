#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "terrazzo/cli/console.h"
#include "terrazzo/cli/usage_error.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/viewer/viewer.h"

namespace terrazzo::cli {

using Inputs = std::vector<std::filesystem::path>;

// Loads a command's inputs, with progress and warnings.
inline Scene loadInputs(std::span<const std::filesystem::path> inputs, const LoadOptions& options, Console& console) {
  Scene scene = loadScene(inputs, console.progress(), options);
  console.warn(loadWarnings(scene));
  return scene;
}

// For commands that export: a model's file has neither the cleaning nor the levelling of its scene.
inline void warnOfUnusedScene(std::span<const std::filesystem::path> inputs, bool isUpright, Console& console) {
  std::optional<std::filesystem::path> scene = sceneSavedFor(inputs);
  if (!scene && isUpright && isRunModel(inputs.front())) scene = inputs.front().parent_path() / kFolderScene;
  if (!scene) return;
  const std::string line =
      scene->string() + " was saved for this model, and is not used; name it to get its edits and its floor";
  console.warn({&line, 1});
}

// Works as loadInputs(), but can stream levels of detail. It is for commands that have a camera for each frame.
inline Scene loadInputsToDraw(std::span<const std::filesystem::path> inputs, const LoadOptions& options,
                              const std::optional<Streaming>& streaming, Console& console) {
  // --lod overrides a scene file's `streaming`.
  if (options.lod && !streaming) return loadInputs(inputs, options, console);
  if (options.lod) throw UsageError("--lod loads one fixed level, so it cannot be used with streaming");
  Scene scene = loadStreamedScene(inputs, streaming, console.progress(), options);
  console.warn(loadWarnings(scene));
  return scene;
}

}  // namespace terrazzo::cli
