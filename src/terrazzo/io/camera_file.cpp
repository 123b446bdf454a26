#include "terrazzo/io/camera_file.h"

#include "terrazzo/core/error.h"
#include "terrazzo/io/cameras/json_cameras.h"
#include "terrazzo/io/colmap.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

fs::path jsonFileFor(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return path;
  for (const char* name : {"transforms.json", "transforms_train.json", "cameras.json"}) {
    if (fs::exists(path / name, ignored)) return path / name;
  }
  throw FileError(path, "holds no COLMAP model (cameras and images, as .bin or .txt), transforms.json or cameras.json");
}

std::vector<Camera> loadJsonCameras(const fs::path& path, std::set<std::string>& warnings) {
  const Json json = readJson(path);
  return namingFile(path, [&] {
    if (json.is_array()) return readInriaCameras(JsonField(json));
    if (!json.contains("frames")) throw Error("is not a transforms.json: it has no \"frames\"");
    return readTransforms(JsonField(json), path.parent_path(), warnings);
  });
}

}  // namespace

std::vector<Camera> loadCameras(const fs::path& path, std::vector<std::string>* warnings) {
  std::vector<Camera> cameras;
  std::set<std::string> lines;
  if (const std::optional<ColmapModel> model = ColmapModel::find(path)) {
    for (const ColmapImage& image : model->readImages(lines)) cameras.push_back(image.camera);
  } else {
    cameras = loadJsonCameras(jsonFileFor(path), lines);
  }
  if (warnings != nullptr) warnings->insert(warnings->end(), lines.begin(), lines.end());
  return cameras;
}

}  // namespace terrazzo
