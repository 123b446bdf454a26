#include "terrazzo/io/cameras/colmap.h"

#include <cmath>
#include <map>

#include "terrazzo/io/cameras/colmap_records.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

template <class Read>
void forEachRecord(const fs::path& path, const LoadContext& context, Read read) {
  const InputFile file(path, context);
  namingFile(path, [&] {
    if (path.extension() == ".bin") return colmap::BinaryRecords(file.bytes()).forEach(read);
    colmap::TextRecords(file.bytes()).forEach(read);
  });
}

template <class T, class Record>
glm::vec<3, T> takeTriple(Record& record) {
  glm::vec<3, T> triple;
  for (int index = 0; index < 3; ++index) triple[index] = record.template take<T>();
  return triple;
}

// The file's pose takes the world to the camera.
template <class Record>
Camera takePose(Record& record) {
  const auto real = record.template take<double>();
  const Quatd rotation(real, takeTriple<double>(record));
  const Vec3d translation = takeTriple<double>(record);
  if (!(glm::length(rotation) > 0) || !std::isfinite(glm::length(rotation) + glm::length(translation))) {
    throw Error("an image's pose must be a rotation and a finite translation");
  }
  const Mat3d worldFromCamera = glm::transpose(glm::mat3_cast(glm::normalize(rotation)));
  return {.position = -(worldFromCamera * translation), .worldFromCamera = worldFromCamera};
}

std::map<uint32_t, Camera> readLenses(const fs::path& path, const LoadContext& context,
                                      std::set<std::string>& warnings) {
  std::map<uint32_t, Camera> lenses;
  forEachRecord(path, context, [&](auto& record) {
    const auto id = record.template take<uint32_t>();
    const CameraModel& model = record.takeModel();
    const auto width = record.template take<int64_t>();
    const auto height = record.template take<int64_t>();
    if (!lenses.emplace(id, model.camera(width, height, record.takeParameters(model), warnings)).second) {
      throw Error(fmt::format("camera {} is given twice", id));
    }
  });
  return lenses;
}

}  // namespace

std::optional<ColmapModel> ColmapModel::find(const fs::path& path, const LoadContext& context) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) {
    const bool named = path.stem() == "cameras" || path.stem() == "images" || path.stem() == "points3D";
    if (!named || (path.extension() != ".bin" && path.extension() != ".txt")) return std::nullopt;
    return ColmapModel(path.parent_path(), path.extension().string(), context);
  }
  for (const fs::path& folder : {path, path / "sparse/0", path / "sparse", path / "0", path / "colmap/sparse/0"}) {
    for (const char* extension : {".bin", ".txt"}) {
      ColmapModel model(folder, extension, context);
      if (fs::exists(model.file("cameras"), ignored) && fs::exists(model.file("images"), ignored)) return model;
    }
  }
  return std::nullopt;
}

std::vector<ColmapImage> ColmapModel::readImages(std::set<std::string>& warnings) const {
  const std::map<uint32_t, Camera> lenses = readLenses(file("cameras"), context_, warnings);
  std::vector<ColmapImage> images;
  forEachRecord(file("images"), context_, [&](auto& record) {
    ColmapImage& image = images.emplace_back();
    image.id = record.template take<uint32_t>();
    const Camera pose = takePose(record);
    image.cameraId = record.template take<uint32_t>();
    image.name = record.takeName();
    std::ranges::replace(image.name, '\\', '/');
    if (!lenses.contains(image.cameraId)) {
      throw Error(
          fmt::format("{} has camera {}, which is not in cameras{}", excerpt(image.name), image.cameraId, extension_));
    }
    image.camera = lenses.at(image.cameraId);
    image.camera.position = pose.position;
    image.camera.worldFromCamera = pose.worldFromCamera;
    record.skipKeypoints();
  });
  if (images.empty()) throw FileError(file("images"), "holds no image");
  std::ranges::stable_sort(images, {}, &ColmapImage::name);
  return images;
}

bool ColmapModel::hasPoints() const {
  std::error_code absent;
  return fs::exists(file("points3D"), absent);
}

std::vector<ColmapPoint> ColmapModel::readPoints() const {
  std::vector<ColmapPoint> points;
  forEachRecord(file("points3D"), context_, [&](auto& record) {
    record.template take<uint64_t>();  // its id
    points.push_back({takeTriple<double>(record), takeTriple<uint8_t>(record), record.template take<double>()});
    if (!std::isfinite(glm::length(points.back().position))) throw Error("a point's position must be finite");
    record.skipTrack();
  });
  return points;
}

}  // namespace terrazzo
