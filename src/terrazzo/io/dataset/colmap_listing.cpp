#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/dataset/parts.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

fs::path findImage(const fs::path& images, const std::string& name) {
  const bool isReduced = images.filename().string().starts_with("images_");
  return isReduced ? findReducedImage(images, name) : findLinkedImage(images, name);
}

// Reduced copies serve if all the originals are missing. The model lies no deeper than colmap/sparse/0 in the dataset.
fs::path findImageFolder(const ColmapModel& model, std::span<const ColmapImage> images) {
  constexpr int kLevels = 4;
  std::vector<std::string> names{"images"};
  for (const char* reduction : kReductions) names.push_back(names.front() + reduction);
  names.insert(names.end(), {"input", ""});
  fs::path root = model.folder().empty() ? "." : model.folder();
  for (int level = 0; level < kLevels; ++level, root = (root / "..").lexically_normal()) {
    for (const std::string& name : names) {
      std::error_code absent;
      const auto isThere = [&](const ColmapImage& image) { return !findImage(root / name, image.name).empty(); };
      if (is_directory(root / name, absent) && std::ranges::any_of(images, isThere)) return root / name;
    }
  }
  throw FileError(model.folder(), "none of the model's images is in a folder 'images' beside it or above it");
}

}  // namespace

Listing listColmap(const ColmapModel& model, fs::path images) {
  Listing listing;
  const std::vector<ColmapImage> posed = model.readImages(listing.warnings, &listing.skipped);
  if (images.empty()) images = findImageFolder(model, posed);
  MaskFinder masks;
  for (const ColmapImage& image : posed) {
    const fs::path file = findImage(images, image.name);
    listing.views.push_back(
        {.name = image.name,
         .source = {.camera = image.camera, .image = file, .mask = masks.find(images, image.name, file)}});
  }
  masks.warnIfNoneMatched(listing.warnings);
  std::error_code absent;
  if (model.hasPoints()) {
    for (const ColmapPoint& point : model.readPoints(listing.warnings))
      listing.points.push_back({point.position, Vec3(point.color) / 255.0F});
  } else if (exists(model.folder() / "points3D.ply", absent)) {
    listing.points = readDatasetPoints(model.folder() / "points3D.ply", model.context());
  }
  return listing;
}

}  // namespace terrazzo
