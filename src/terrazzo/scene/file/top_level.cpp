#include <fmt/format.h>

#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::scene_file {
namespace {

// Comes before the keys are checked, since a later version has keys that this one does not know.
void checkVersion(const JsonField& root) {
  const auto version = root.find("version");
  if (version && version->number() != kSceneFileVersion) {
    version->fail(fmt::format("is {}, but this Terrazzo reads version {}", version->number(), kSceneFileVersion));
  }
}

void checkNames(const Scene& scene) {
  std::set<std::string_view> names;
  forEachObject(scene.objects, [&](const SceneObject& object) {
    if (!object.name.empty()) names.insert(object.name);
  });
  forEachObject(scene.objects, [&](const SceneObject& object) {
    const auto check = [&](const char* role, const std::string& name, const char* owner) {
      if (names.contains(name)) return;
      const std::string whose = object.name.empty() ? "" : fmt::format(" of the {} {}", owner, excerpt(object.name));
      throw Error(fmt::format("the {} {}{} is no object of this file; {}", role, excerpt(name), whose,
                              suggestion(name, std::vector(names.begin(), names.end()))));
    };
    const auto* target = object.camera ? std::get_if<std::string>(&object.camera->target) : nullptr;
    if (target != nullptr) check("target", *target, "camera");
    if (!object.deform || !object.deform->physics || !object.deform->physics->colliders) return;
    for (const std::string& collider : *object.deform->physics->colliders) check("collider", collider, "object");
  });
}

Context contextOf(const std::filesystem::path& path, const Scene& scene) {
  return {path.parent_path(), scene.up.value_or(Context{}.up)};
}

}  // namespace

Scene readScene(const JsonField& root, const std::filesystem::path& path) {
  if (root.find("frames") && !root.find("objects")) throw Error("holds cameras, not a model or a scene");
  checkVersion(root);
  requireKnownKeys(root, {"$schema", "version", "background", "up", "floor", "north", "meters_per_unit", "lights",
                          "streaming", "objects"});
  Scene scene;
  if (const auto background = root.find("background")) scene.background = readVector(*background, 0, 1);
  if (const auto up = root.find("up")) scene.up = readDirection(*up);
  if (const auto floor = root.find("floor")) scene.floor = readVector(*floor);
  if (const auto north = root.find("north")) scene.north = readDirection(*north);
  if (const auto meters = root.find("meters_per_unit")) scene.metersPerUnit = readPositive(*meters);
  if (const auto lights = root.find("lights")) {
    for (const JsonField& light : lights->items()) scene.lights.push_back(readLight(light, contextOf(path, scene)));
  }
  if (const auto streaming = root.find("streaming")) scene.streaming = readStreaming(*streaming);
  scene.objects = readObjects(root["objects"], contextOf(path, scene));
  checkNames(scene);
  return scene;
}

Written writtenScene(const Scene& scene, const std::filesystem::path& path) {
  Written root{{"version", kSceneFileVersion}};
  putIfSet(root, "background", scene.background);
  putIfSet(root, "up", scene.up);
  putIfSet(root, "floor", scene.floor);
  putIfSet(root, "north", scene.north);
  putIfSet(root, "meters_per_unit", scene.metersPerUnit);
  for (const SceneLight& light : scene.lights) root["lights"].push_back(written(light, contextOf(path, scene)));
  if (scene.streaming) root["streaming"] = written(*scene.streaming);
  root["objects"] = written(scene.objects, contextOf(path, scene));
  return root;
}

}  // namespace terrazzo::scene_file
