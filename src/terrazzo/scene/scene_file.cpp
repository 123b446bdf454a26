#include "terrazzo/scene/scene_file.h"

#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/unread.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/file/includes.h"
#include "terrazzo/scene/file/parts.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;
using namespace scene_file;

// Prints one member per line, but keeps a list of plain values on one line.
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

bool isSceneFile(const fs::path& path) { return isSceneFile(path, {}); }

bool isSceneFile(const fs::path& path, const LoadContext& context) {
  std::error_code ignored;
  // A .gltf can be large, and is not parsed twice.
  if (!fs::is_regular_file(path, ignored) || lowerCaseExtension(path) == ".gltf") return false;
  const bool isJson =
      lowerCaseExtension(path) == ".json" || openingText(InputFile(path, context).bytes()).starts_with('{');
  if (!isJson) return false;
  refuseUnreadModel(path);
  const Json document = readLenientJson(path, context);
  const bool isModel = document.contains("asset") || document.contains("means") || document.contains("lodLevels");
  return !isModel || document.contains("objects");
}

Scene readSceneFile(const fs::path& path) { return readSceneFile(path, {}); }

Scene readSceneFile(const fs::path& path, const LoadContext& context) {
  const Json document = readJson(path, context);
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
