// Readers and writers for each part of a scene file. Each pair shares a source file, so that the two stay in step.
#pragma once

#include "terrazzo/scene/file/values.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::scene_file {

// The top-level settings that a file's objects are read with.
struct Context {
  std::filesystem::path folder;
  Vec3d up{0, 1, 0};  // the default for cameras
};

// These read and write the whole document of the file at `path`.
Scene readScene(const JsonField& root, const std::filesystem::path& path);
Written writtenScene(const Scene& scene, const std::filesystem::path& path);

std::vector<SceneObject> readObjects(const JsonField& list, const Context& context);
Written written(const std::vector<SceneObject>& objects, const Context& context);

Cutout readCutout(const JsonField& field);
Written written(const Cutout& cutout);

FlipbookOptions readFlipbook(const JsonField& field);
Written written(const FlipbookOptions& options);

Streaming readStreaming(const JsonField& field);
Written written(const Streaming& streaming);

Deform readDeform(const JsonField& field, const Context& context);
Written written(const Deform& deform, const Context& context);

SceneCamera readCamera(const JsonField& field, const Context& context);
Written written(const SceneCamera& camera, const Context& context);
double readFov(const JsonField& field, Projection projection);

SceneLight readLight(const JsonField& field, const Context& context);
Written written(const SceneLight& light, const Context& context);

// The other keys of `object` must have been read already.
ObjectKeyframes readKeyframes(const JsonField& field, const SceneObject& object);
Written written(const ObjectKeyframes& keyframes);

Playback readPlayback(const JsonField& field);
Written written(const Playback& playback);

}  // namespace terrazzo::scene_file
