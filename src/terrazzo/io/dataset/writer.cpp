#include "terrazzo/io/dataset/writer.h"

#include <fmt/format.h>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/cameras/json_cameras.h"
#include "terrazzo/io/formats/ply/writer.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

constexpr const char* kDatasetPointsFile = "points.ply";

// A file that is a link keeps its own name and folder, since its mask may lie beside it.
std::string relativePathFrom(const fs::path& folder, const fs::path& file) {
  return (fs::relative(fs::absolute(file).parent_path(), fs::absolute(folder)) / file.filename()).string();
}

void saveDatasetPoints(const fs::path& path, std::span<const DatasetPoint> points) {
  const Vec3d& first = points.front().position;
  const ply::Positions positions{isFarOut(first) ? glm::round(first) : Vec3d(0)};
  OutputFile file(path);
  file.write(
      asBytes(fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n{}"
                          "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n",
                          points.size(), positions.properties())));
  ply::writeRecords(file, points.size(), positions.size() + 3, [&](size_t index, ply::Cursor cursor) {
    positions.put(points[index].position - positions.origin, cursor);
    for (int channel = 0; channel < 3; ++channel) cursor.put(byteFromUnit(points[index].color[channel]));
  });
  file.commit();
}

}  // namespace

void saveDataset(const fs::path& folder, std::span<const DatasetView> views, std::span<const DatasetPoint> points) {
  OutputFile file(folder / kDatasetFile);
  Json root{{"train_filenames", Json::array()}, {"test_filenames", Json::array()}};
  for (const DatasetView& view : views) {
    const PhotoSource& source = view.source;
    Json frame = transformsFrame(source.camera);
    frame["file_path"] = relativePathFrom(folder, source.image);
    if (!source.mask.empty() && !source.maskMarksIgnored) frame["mask_path"] = relativePathFrom(folder, source.mask);
    if (!source.depth.empty()) {
      frame["depth_file_path"] = relativePathFrom(folder, source.depth);
      root["depth_unit_scale_factor"] = source.depthUnit;
    }
    root[view.heldOut ? "test_filenames" : "train_filenames"].push_back(frame["file_path"]);
    root["frames"].push_back(std::move(frame));
  }
  if (!points.empty()) {
    saveDatasetPoints(folder / kDatasetPointsFile, points);
    root["ply_file_path"] = kDatasetPointsFile;
  }
  try {
    file.write(asBytes(root.dump(1) + "\n"));
  } catch (const Json::type_error&) {
    throw FileError(file.path(), "cannot name a photograph whose path is not UTF-8");
  }
  file.commit();
}

}  // namespace terrazzo
