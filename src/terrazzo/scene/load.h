// Loads model files and scene files into a scene that is ready to draw.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// Loads the inputs as one scene. The background, the lights and the up direction each come from the first input that
// has them. A file is loaded once, however many objects name it. Throws FileError.
Scene loadScene(std::span<const std::filesystem::path> inputs, const ProgressListener& listener = {},
                const LoadOptions& options = {});

// Works as loadScene(), but can stream. If `asked` is given or a scene file has `streaming`, only the coarsest level of
// each streamed SOG is read, and Scene::drawList(time, camera) reads finer ones on demand. What `asked` sets overrides
// the file.
Scene loadStreamedScene(std::span<const std::filesystem::path> inputs, const std::optional<Streaming>& asked,
                        const ProgressListener& listener = {}, const LoadOptions& options = {});

// Builds the deformer of an object whose `asset` and `deform` are set. loadScene() does this for the objects that it
// loads. Throws Error.
void loadDeformer(SceneObject& object, const ProgressListener& listener = {}, const LoadOptions& options = {});

// loadScene() does these three too. This one takes an object whose `asset` is set, and gives it the surface and the
// automatic occluder that it asks for. Throws Error.
void loadSurface(SceneObject& object, const ProgressListener& listener = {}, const LoadOptions& options = {});

// Reads the `file` of an environment, if it has one. Throws FileError.
void loadPanorama(SceneLight& light, const LoadOptions& options = {});

// Sets the `drop` of each object that `drops`, in their order. Call it again after moving anything.
void dropObjects(Scene& scene, const ProgressListener& listener = {});

// Returns what was wrong with the scene's files, or dropped from them. Each line is "FILE: PROBLEM", and appears once.
std::vector<std::string> loadWarnings(const Scene& scene);

}  // namespace terrazzo
