#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// Downscaled copies serve if the originals are missing. The model lies no deeper than colmap/sparse/0 in the dataset.
fs::path findImageFolder(const ColmapModel& model, std::span<const ColmapImage> images) {
  constexpr int kLevels = 4;
  fs::path root = model.folder().empty() ? "." : model.folder();
  for (int level = 0; level < kLevels; ++level, root = (root / "..").lexically_normal()) {
    for (const char* name : {"images", "images_2", "images_4", "images_8", "input", ""}) {
      std::error_code absent;
      const auto isThere = [&](const ColmapImage& image) { return !findLinkedImage(root / name, image.name).empty(); };
      if (is_directory(root / name, absent) && std::ranges::any_of(images, isThere)) return root / name;
    }
  }
  throw FileError(model.folder(), "none of the model's images is in a folder 'images' beside it or above it");
}

fs::path findMask(const fs::path& images, const std::string& name) {
  const fs::path masks = (images / "../masks").lexically_normal();
  for (const fs::path& mask : {masks / (name + ".png"), (masks / name).replace_extension(".png"), masks / name}) {
    std::error_code absent;
    if (fs::path(name).is_relative() && is_regular_file(mask, absent)) return mask;
  }
  return {};
}

}  // namespace

Listing listColmap(const ColmapModel& model, fs::path images) {
  Listing listing;
  const std::vector<ColmapImage> posed = model.readImages(listing.warnings);
  if (images.empty()) images = findImageFolder(model, posed);
  for (const ColmapImage& image : posed) {
    listing.views.push_back({.name = image.name,
                             .source = {.camera = image.camera,
                                        .image = findLinkedImage(images, image.name),
                                        .mask = findMask(images, image.name)}});
  }
  std::error_code absent;
  if (model.hasPoints()) {
    for (const ColmapPoint& point : model.readPoints())
      listing.points.push_back({point.position, Vec3(point.color) / 255.0F});
  } else if (exists(model.folder() / "points3D.ply", absent)) {
    listing.points = readDatasetPoints(model.folder() / "points3D.ply", model.context());
  }
  return listing;
}

}  // namespace terrazzo
