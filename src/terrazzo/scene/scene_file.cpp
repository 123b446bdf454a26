#include "terrazzo/scene/scene_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/text.h"
#include "terrazzo/scene/file/parts.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;
using namespace scene_file;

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

Context contextOf(const fs::path& path, const Scene& scene) {
  return {path.parent_path(), scene.up.value_or(Context{}.up)};
}

Scene readScene(const JsonField& root, const fs::path& path) {
  if (root.find("frames") && !root.find("objects")) throw Error("holds cameras, not a model or a scene");
  checkVersion(root);
  requireKnownKeys(root, {"$schema", "version", "background", "up", "lights", "streaming", "objects"});
  Scene scene;
  if (const auto background = root.find("background")) scene.background = readVector(*background, 0, 1);
  if (const auto up = root.find("up")) scene.up = readDirection(*up);
  if (const auto lights = root.find("lights")) {
    for (const JsonField& light : lights->items()) scene.lights.push_back(readLight(light));
  }
  if (const auto streaming = root.find("streaming")) scene.streaming = readStreaming(*streaming);
  scene.objects = readObjects(root["objects"], contextOf(path, scene));
  checkNames(scene);
  return scene;
}

Written writtenScene(const Scene& scene, const fs::path& path) {
  Written root{{"version", kSceneFileVersion}};
  putIfSet(root, "background", scene.background);
  putIfSet(root, "up", scene.up);
  for (const SceneLight& light : scene.lights) root["lights"].push_back(written(light));
  if (scene.streaming) root["streaming"] = written(*scene.streaming);
  root["objects"] = written(scene.objects, contextOf(path, scene));
  return root;
}

// A member a line, but a list of values on one.
void print(const Written& value, size_t indent, std::string& text) {
  if (!value.is_structured() || value.empty()) {
    text += value.dump();
    return;
  }
  const bool isFlat = value.is_array() && !value.front().is_object();
  const std::string margin = isFlat ? "" : "\n" + std::string(indent + 2, ' ');
  const char* separator = "";
  text += value.is_array() ? '[' : '{';
  for (const auto& member : value.items()) {
    text += std::exchange(separator, isFlat ? ", " : ",") + margin;
    if (value.is_object()) text += '"' + member.key() + "\": ";
    print(member.value(), indent + 2, text);
  }
  if (!isFlat) text += "\n" + std::string(indent, ' ');
  text += value.is_array() ? ']' : '}';
}

void refuseToReplaceIncluded(const Scene& scene, const fs::path& path, std::set<const Scene*>& seen) {
  if (!seen.insert(&scene).second) return;
  forEachObject(scene.objects, [&](const SceneObject& object) {
    std::error_code ignored;
    if (fs::equivalent(object.file, path, ignored))
      throw Error("is a part of the scene, so it cannot be replaced by it");
    if (object.included) refuseToReplaceIncluded(*object.included, path, seen);
  });
}

}  // namespace

bool isSceneFile(const fs::path& path) {
  std::error_code ignored;
  // A .gltf can be large, and is not parsed twice.
  if (!fs::is_regular_file(path, ignored) || lowerCaseExtension(path) == ".gltf") return false;
  const bool isJson = lowerCaseExtension(path) == ".json" || openingText(InputFile(path).bytes()).starts_with('{');
  if (!isJson) return false;
  const Json document = readJson(path);
  const bool isModel = document.contains("asset") || document.contains("means") || document.contains("lodLevels");
  return !isModel || document.contains("objects");
}

Scene readSceneFile(const fs::path& path) {
  const Json document = readJson(path);
  return namingFile(path, [&] { return readScene(JsonField(document), path); });
}

void saveSceneFile(const fs::path& path, const Scene& scene) {
  namingFile(path, [&] {
    std::set<const Scene*> seen;
    refuseToReplaceIncluded(scene, path, seen);
    std::string text;
    try {
      print(writtenScene(scene, path), 0, text);
    } catch (const Json::type_error&) {
      throw Error("a name in the scene is not UTF-8");
    }
    const Json document = parseJson(asBytes(text));
    readScene(JsonField(document), path);
    writeFile(path, asBytes(text + "\n"));
  });
}

}  // namespace terrazzo
