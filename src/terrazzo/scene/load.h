// From the files that a user names to a scene that is ready to draw.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// Model files and scene files as one scene, with the background, lights and up of the first that has each.
// A file is loaded once, however many objects name it. Throws FileError.
Scene loadScene(std::span<const std::filesystem::path> inputs, const ProgressListener& listener = {},
                const LoadOptions& options = {});

// The same, to be drawn for cameras. If `asked` is given or a scene file has `streaming`, only the coarsest level of
// each streamed SOG is read, and Scene::drawList(time, camera) reads on. What `asked` sets overrides the file.
Scene loadStreamedScene(std::span<const std::filesystem::path> inputs, const std::optional<Streaming>& asked,
                        const ProgressListener& listener = {}, const LoadOptions& options = {});

// Readies an object whose `asset` and `deform` are set. loadScene() does this for its own. Throws Error.
void loadDeformer(SceneObject& object, const ProgressListener& listener = {}, const LoadOptions& options = {});

// What was wrong with the scene's files, or dropped from them: "FILE: PROBLEM", once each.
std::vector<std::string> loadWarnings(const Scene& scene);

}  // namespace terrazzo
