#include "terrazzo/io/camera_file.h"

#include "terrazzo/core/error.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/cameras/json_cameras.h"
#include "terrazzo/io/cameras/load.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

std::vector<Camera> loadJsonCameras(const fs::path& path, const LoadContext& context, std::set<std::string>& warnings) {
  Json json = readLenientJson(path, context);
  return namingFile(path, [&] {
    if (json.is_array()) return readInriaCameras(JsonField(json));
    if (json.contains("camera_path") && !json.contains("frames")) json = transformsOfCameraPath(JsonField(json));
    std::vector<Camera> cameras;
    for (const auto& camera : readTransforms(JsonField(json), path.parent_path(), context, warnings)) {
      if (camera) cameras.push_back(*camera);
    }
    return cameras;
  });
}

}  // namespace

// nerfstudio keeps the COLMAP model that its transforms.json was made from, in another frame.
fs::path findCameraFile(const fs::path& path) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) return path;
  for (const char* name : {"transforms.json", "transforms_train.json"}) {
    if (fs::exists(path / name, ignored)) return path / name;
  }
  if (const std::optional<ColmapModel> model = ColmapModel::find(path)) return model->folder();
  return fs::exists(path / "cameras.json", ignored) ? path / "cameras.json" : fs::path();
}

void saveCameras(const fs::path& path, std::span<const Camera> cameras, std::span<const std::string> names) {
  writeFile(path, asBytes(inriaCamerasJson(cameras, names).dump(1, ' ', false, Json::error_handler_t::replace) + "\n"));
}

std::vector<Camera> loadCameras(const fs::path& path, std::vector<std::string>* warnings) {
  return loadCameras(path, warnings, {});
}

std::vector<Camera> loadCameras(const fs::path& path, std::vector<std::string>* warnings, const LoadContext& context) {
  const fs::path file = findCameraFile(path);
  if (file.empty())
    throw FileError(path,
                    "holds no COLMAP model (cameras and images, as .bin or .txt), transforms.json or cameras.json");
  std::vector<Camera> cameras;
  std::set<std::string> lines;
  if (const std::optional<ColmapModel> model = ColmapModel::find(file, context)) {
    for (const ColmapImage& image : model->readImages(lines)) cameras.push_back(image.camera);
  } else {
    cameras = loadJsonCameras(file, context, lines);
  }
  if (warnings != nullptr) warnings->insert(warnings->end(), lines.begin(), lines.end());
  return cameras;
}

}  // namespace terrazzo
