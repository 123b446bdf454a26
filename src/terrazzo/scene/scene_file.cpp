#include "terrazzo/scene/scene_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/text.h"
#include "terrazzo/scene/known_names.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// Far more than any coordinate or brightness needs, and small enough to multiply without overflow.
constexpr double kLargest = 1e15;

double readNumber(const JsonField& field, double lowest = -kLargest, double highest = kLargest) {
  const double value = field.number();
  if (!(value >= lowest && value <= highest)) field.fail(fmt::format("must be from {:g} to {:g}", lowest, highest));
  return value;
}

template <int kLength>
glm::vec<kLength, double> readVector(const JsonField& field, double lowest = -kLargest, double highest = kLargest) {
  const std::vector<JsonField> items = field.items(kLength);
  glm::vec<kLength, double> vector;
  for (int index = 0; index < kLength; ++index) vector[index] = readNumber(items[index], lowest, highest);
  return vector;
}

template <int kLength>
glm::vec<kLength, double> readUnitVector(const JsonField& field) {
  const auto vector = readVector<kLength>(field);
  if (glm::length(vector) == 0) field.fail("must not be all zeros");
  return glm::normalize(vector);
}

Mat4d readMatrix(const JsonField& field) {
  if (field.items().size() == 16) field.fail("must be four rows of four numbers, not one list");
  const std::vector<JsonField> rows = field.items(4);
  Mat4d transposed;
  for (int row = 0; row < 4; ++row) transposed[row] = readVector<4>(rows[row]);
  constexpr double kRounding = 1e-6;
  if (glm::distance(transposed[3], Vec4d(0, 0, 0, 1)) > kRounding) {
    rows[3].fail("must be [0, 0, 0, 1]; the translation goes in the last column");
  }
  transposed[3] = {0, 0, 0, 1};
  return glm::transpose(transposed);
}

Placement readPlacement(const JsonField& object) {
  const auto translation = object.find("translation");
  const auto rotation = object.find("rotation");
  const auto scale = object.find("scale");
  if (const auto matrix = object.find("matrix")) {
    if (translation || rotation || scale) matrix->fail("cannot be given with a translation, rotation or scale");
    return {.matrix = readMatrix(*matrix)};
  }
  Placement placement;
  if (translation) placement.translation = readVector<3>(*translation);
  if (rotation) {
    const Vec4d xyzw = readUnitVector<4>(*rotation);
    placement.rotation = Quatd(xyzw.w, Vec3d(xyzw));
  }
  if (scale) placement.scale = scale->json().is_number() ? Vec3d(readNumber(*scale)) : readVector<3>(*scale);
  return placement;
}

fs::path readPath(const JsonField& field, const fs::path& folder) {
  std::string text = field.string();
  if (text.empty() || text.find('\0') != std::string::npos) field.fail("must be the path of a file");
  std::ranges::replace(text, '\\', '/');  // as Windows writes it
  return folder / text;
}

std::vector<SceneObject> readObjects(const JsonField& list, const fs::path& folder, int depth);

SceneObject readObject(const JsonField& field, const fs::path& folder, int depth) {
  if (depth > kMaxSceneDepth) throw Error(fmt::format("objects are nested more than {} deep", kMaxSceneDepth));
  requireKnownKeys(field,
                   {"name", "file", "occluder", "translation", "rotation", "scale", "matrix", "opacity", "children"});
  SceneObject object{.placement = readPlacement(field)};
  if (const auto name = field.find("name")) object.name = name->string();
  if (const auto file = field.find("file")) object.file = readPath(*file, folder);
  if (const auto occluder = field.find("occluder")) object.occluder = readPath(*occluder, folder);
  if (const auto opacity = field.find("opacity")) object.opacity = static_cast<float>(readNumber(*opacity, 0, 1));
  if (const auto children = field.find("children")) object.children = readObjects(*children, folder, depth + 1);
  return object;
}

std::vector<SceneObject> readObjects(const JsonField& list, const fs::path& folder, int depth) {
  std::vector<SceneObject> objects;
  for (const JsonField& item : list.items()) objects.push_back(readObject(item, folder, depth));
  return objects;
}

Vec3 readLightColor(const JsonField& light) {
  const auto color = light.find("color");
  const auto intensity = light.find("intensity");
  return (color ? readVector<3>(*color, 0) : Vec3d(1)) * (intensity ? readNumber(*intensity, 0) : 1);
}

std::optional<Lighting> readLighting(const JsonField& list) {
  const std::vector<JsonField> lights = list.items();
  if (lights.empty()) return std::nullopt;
  Lighting lighting;
  for (const JsonField& light : lights) {
    requireKnownKeys(light, {"type", "color", "intensity", "direction"});
    if (knownName(light["type"], {"ambient", "directional"}) == "directional") {
      lighting.directional.push_back({readUnitVector<3>(light["direction"]), readLightColor(light)});
    } else {
      if (const auto direction = light.find("direction")) direction->fail("means nothing for an ambient light");
      lighting.ambient += readLightColor(light);
    }
  }
  return lighting;
}

// Comes before the keys are checked, since a later version has keys that this one does not know.
void checkVersion(const JsonField& root) {
  const auto version = root.find("version");
  if (version && version->number() != kSceneFileVersion) {
    version->fail(fmt::format("is {}, but this Terrazzo reads version {}", version->number(), kSceneFileVersion));
  }
}

Scene readScene(const JsonField& root, const fs::path& folder) {
  if (root.find("frames") && !root.find("objects")) throw Error("holds cameras, not a model or a scene");
  checkVersion(root);
  requireKnownKeys(root, {"$schema", "version", "background", "up", "lights", "objects"});
  Scene scene{.objects = readObjects(root["objects"], folder, 1)};
  if (const auto background = root.find("background")) scene.background = readVector<3>(*background, 0, 1);
  if (const auto up = root.find("up")) scene.up = readUnitVector<3>(*up);
  if (const auto lights = root.find("lights")) scene.lighting = readLighting(*lights);
  return scene;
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
  return namingFile(path, [&] { return readScene(JsonField(document), path.parent_path()); });
}

}  // namespace terrazzo
