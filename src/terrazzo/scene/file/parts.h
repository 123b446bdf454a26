// The parts of a scene file. Each is read and written in one file, so that the two directions stay alike.
#pragma once

#include "terrazzo/scene/file/values.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::scene_file {

// What the top level of a file means for its objects.
struct Context {
  std::filesystem::path folder;
  Vec3d up{0, 1, 0};  // of a camera that gives none
};

// The whole document of a file at `path`.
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

SceneLight readLight(const JsonField& field);
Written written(const SceneLight& light);

// `object` has all else that the file says of it.
ObjectKeyframes readKeyframes(const JsonField& field, const SceneObject& object);
Written written(const ObjectKeyframes& keyframes);

Playback readPlayback(const JsonField& field);
Written written(const Playback& playback);

}  // namespace terrazzo::scene_file
