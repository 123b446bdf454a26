#include "terrazzo/io/dataset/posed_dataset.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/dataset/posing.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

PosedPhotographs placeOfPhotographs(const Footage& footage, const fs::path& dataset) {
  const fs::path images = dataset / kPosedImages;
  std::error_code absent;
  if (footage.videos.empty() && equivalent(footage.folder, images, absent)) return PosedPhotographs::AreInside;
  const bool wouldHideInput = !footage.photographs.empty() && equivalent(footage.folder, dataset, absent);
  if (wouldHideInput || (exists(images, absent) && liesInFolder(footage.folder, images)))
    throw FileError(dataset, "holds the input; name another folder");
  return PosedPhotographs::AreCopied;
}

void requireRoomForModel(const fs::path& dataset, bool overwrite) {
  const fs::path models = dataset / kPosedModels;
  std::error_code absent;
  if (exists(dataset, absent) && !is_directory(dataset, absent)) throw FileError(dataset, "is not a folder");
  const fs::path cameras = is_directory(dataset, absent) ? findCameraFile(dataset) : fs::path();
  if (!cameras.empty() && !liesInFolder(cameras, models))
    throw FileError(dataset, "has other cameras, which would hide the new ones; name another folder");
  if (exists(models, absent) && !overwrite)
    throw FileError(dataset, "already has other poses; use --overwrite to replace them, or another folder");
}

}  // namespace

PoseResult poseDataset(const fs::path& input, const fs::path& dataset, const PoseOptions& options) {
  const Footage footage = findFootage(input);
  std::optional<PosingRecord> record = readPosingRecord(dataset);
  const bool isUpToDate =
      record && ColmapModel::find(dataset) && record->input == PosingInput::of(footage, options.frames);
  if (!isUpToDate) {
    const PosedPhotographs place = placeOfPhotographs(footage, dataset);
    requireRoomForModel(dataset, options.overwrite);
    record = namingFile(input, [&] { return poseFootage(footage, dataset, options.frames, place, options.progress); });
  }

  const ColmapModel model = ColmapModel::find(dataset).value();
  std::set<std::string> warnings(record.value().warnings.begin(), record.value().warnings.end());
  const std::vector<ColmapImage> posed = model.readImages(warnings);
  std::set<uint32_t> cameras;
  for (const ColmapImage& image : posed) cameras.insert(image.cameraId);
  const size_t points = model.hasPoints() ? model.readPoints(warnings).size() : 0;
  return {record.value().images, posed.size(), cameras.size(), points, isUpToDate, {warnings.begin(), warnings.end()}};
}

}  // namespace terrazzo
