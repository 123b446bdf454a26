#include "terrazzo/io/cameras/colmap.h"

#include <cmath>
#include <map>
#include <variant>

#include "terrazzo/io/cameras/bad_records.h"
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
Camera posedAt(Camera camera, const Quatd& rotation, const Vec3d& translation) {
  if (!(glm::length(rotation) > 0) || !std::isfinite(glm::length(rotation) + glm::length(translation))) {
    throw Error("an image's pose must be a rotation and a finite translation");
  }
  camera.worldFromCamera = glm::transpose(glm::mat3_cast(glm::normalize(rotation)));
  camera.position = -(camera.worldFromCamera * translation);
  return camera;
}

// A lens that is unusable has the cause in its place, unless `isStrict` makes that an error.
using Lenses = std::map<uint32_t, std::variant<Camera, std::string>>;

Lenses readLenses(const fs::path& path, const LoadContext& context, bool isStrict, std::set<std::string>& warnings) {
  Lenses lenses;
  forEachRecord(path, context, [&](auto& record) {
    const auto id = record.template take<uint32_t>();
    const CameraModel& model = record.takeModel();
    const auto width = record.template take<int64_t>();
    const auto height = record.template take<int64_t>();
    const std::vector<double> parameters = record.takeParameters(model);
    if (lenses.contains(id)) throw Error(fmt::format("camera {} is given twice", id));
    try {
      lenses[id] = model.camera(width, height, parameters, warnings);
    } catch (const Error& error) {
      if (isStrict) throw;
      lenses[id] = error.what();
    }
  });
  return lenses;
}

const Camera& lensOf(const ColmapImage& image, const Lenses& lenses, const std::string& extension) {
  const auto lens = lenses.find(image.cameraId);
  if (lens == lenses.end())
    throw Error(
        fmt::format("{} has camera {}, which is not in cameras{}", excerpt(image.name), image.cameraId, extension));
  if (const auto* cause = std::get_if<std::string>(&lens->second)) throw Error(*cause);
  return std::get<Camera>(lens->second);
}

}  // namespace

std::optional<ColmapModel> ColmapModel::find(const fs::path& path, const LoadContext& context) {
  std::error_code ignored;
  if (!fs::is_directory(path, ignored)) {
    const bool named = path.stem() == "cameras" || path.stem() == "images" || path.stem() == "points3D";
    if (!named || (path.extension() != ".bin" && path.extension() != ".txt")) return std::nullopt;
    return ColmapModel(path.parent_path(), path.extension().string(), context);
  }
  if (auto model = in(path, context)) return model;
  if (auto model = largestIn(path / "sparse", context)) return model;
  if (auto model = in(path / "sparse", context)) return model;
  if (auto model = largestIn(path, context)) return model;
  return largestIn(path / "colmap/sparse", context);
}

std::optional<ColmapModel> ColmapModel::in(const fs::path& folder, const LoadContext& context) {
  for (const char* extension : {".bin", ".txt"}) {
    std::error_code ignored;
    ColmapModel model(folder, extension, context);
    if (fs::exists(model.file("cameras"), ignored) && fs::exists(model.file("images"), ignored)) return model;
  }
  return std::nullopt;
}

// Photographs that do not all overlap give several models, in numbered folders.
std::optional<ColmapModel> ColmapModel::largestIn(const fs::path& parent, const LoadContext& context) {
  std::map<int64_t, ColmapModel> models;
  std::error_code error;
  for (fs::directory_iterator entry(parent.empty() ? "." : parent, error), end; entry != end; entry.increment(error)) {
    const std::optional<int64_t> number = parseInteger(entry->path().filename().string());
    if (auto model = number ? in(entry->path(), context) : std::nullopt) models.emplace(*number, *model);
  }
  const auto isSmaller = [&](const ColmapModel& first, const ColmapModel& second) {
    try {
      std::set<std::string> ignored;
      return first.readImages(ignored).size() < second.readImages(ignored).size();
    } catch (const Error&) {
      // If the damaged one looks larger, it is taken, so that the user hears of the damage.
      return file_size(first.file("images"), error) < file_size(second.file("images"), error);
    }
  };
  std::optional<ColmapModel> largest;
  for (const auto& [number, model] : models) {
    if (!largest || isSmaller(*largest, model)) largest = model;
  }
  return largest;
}

std::vector<ColmapImage> ColmapModel::readImages(std::set<std::string>& warnings,
                                                 std::vector<std::string>* skipped) const {
  BadRecords bad;
  std::vector<ColmapImage> images = bad.readLeniently("cameras", warnings, [&] {
    const Lenses lenses = readLenses(file("cameras"), context_, bad.isStrict(), warnings);
    std::vector<ColmapImage> read;
    forEachRecord(file("images"), context_, [&](auto& record) {
      ColmapImage image{.id = record.template take<uint32_t>()};
      const auto real = record.template take<double>();
      const Quatd rotation(real, takeTriple<double>(record));
      const Vec3d translation = takeTriple<double>(record);
      image.cameraId = record.template take<uint32_t>();
      image.name = record.takeName();
      std::ranges::replace(image.name, '\\', '/');
      bad.attempt(image.name, [&] {
        image.camera = posedAt(lensOf(image, lenses, extension_), rotation, translation);
        read.push_back(image);
      });
      record.skipKeypoints();
    });
    return read;
  });
  if (images.empty()) throw FileError(file("images"), "holds no image");
  if (skipped != nullptr) *skipped = bad.names();
  std::ranges::stable_sort(images, {}, &ColmapImage::name);
  return images;
}

bool ColmapModel::hasPoints() const {
  std::error_code absent;
  return fs::exists(file("points3D"), absent);
}

std::vector<ColmapPoint> ColmapModel::readPoints(std::set<std::string>& warnings) const {
  BadRecords bad;
  return bad.readLeniently("points", warnings, [&] {
    std::vector<ColmapPoint> points;
    forEachRecord(file("points3D"), context_, [&](auto& record) {
      const auto id = record.template take<uint64_t>();
      const ColmapPoint point{takeTriple<double>(record), takeTriple<uint8_t>(record), record.template take<double>()};
      bad.attempt(std::to_string(id), [&] {
        if (!std::isfinite(glm::length(point.position))) throw Error("a point's position must be finite");
        points.push_back(point);
      });
      record.skipTrack();
    });
    return points;
  });
}

}  // namespace terrazzo
