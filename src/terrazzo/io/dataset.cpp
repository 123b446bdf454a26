#include "terrazzo/io/dataset.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "terrazzo/core/cube_faces.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/dataset/exif.h"
#include "terrazzo/io/dataset/footage.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/dataset/orientation.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

Listing listDataset(const fs::path& path, const DatasetOptions& options) {
  if (isUnposed(path)) return listBarePhotographs(path, options);
  const fs::path file = findCameraFile(path);
  if (const std::optional<ColmapModel> model = ColmapModel::find(file, options.context)) return listColmap(*model);
  return listTransforms(file, options.context);
}

// This runs before missing images are skipped, so that a missing one moves no other view across the split.
void holdOut(Listing& listing, int every) {
  std::ranges::stable_sort(listing.views, {}, &DatasetView::name);
  std::ranges::sort(listing.skipped);
  std::set<fs::path> heldOut;
  for (size_t index = 0; index < listing.views.size(); ++index) {
    DatasetView& view = listing.views[index];
    const size_t place = index + (std::ranges::lower_bound(listing.skipped, view.name) - listing.skipped.begin());
    if (!listing.hasSplit) view.heldOut = every > 0 && place % every == 0;
    if (view.heldOut && !view.source.image.empty()) heldOut.insert(view.source.image.lexically_normal());
  }
  std::erase_if(listing.views, [&](const DatasetView& view) {
    return !view.heldOut && heldOut.contains(view.source.image.lexically_normal());
  });
}

void skipMissing(Listing& listing, const fs::path& path) {
  std::vector<std::string> missing;
  for (const DatasetView& view : listing.views) {
    if (view.source.image.empty()) missing.push_back(view.name);
  }
  if (missing.size() == listing.views.size())
    throw FileError(path, "has no image; " + listOfNames("are missing", missing));
  if (!missing.empty()) listing.warnings.insert(listOfNames("images are missing, and are skipped", missing));
  std::erase_if(listing.views, [](const DatasetView& view) { return view.source.image.empty(); });
}

// Allows for each side of a reduced copy having been rounded.
bool hasShape(const Camera& camera, int width, int height) {
  return std::abs(camera.width * height - camera.height * width) <=
         std::max(camera.width + camera.height, width + height);
}

// Cameras describe the stored pixels, so the EXIF orientation is applied only if the camera's aspect ratio needs it.
// Returns the direction in the world that is up in the photograph, as an image viewer shows it.
Vec3d fitCameraToImage(PhotoSource& source) {
  const InputFile file(source.image, source.context);
  auto [width, height] = imageSize(file.bytes());
  int unapplied = readExif(file.bytes()).orientation;
  if (!hasShape(source.camera, width, height)) {
    source.orientation = std::exchange(unapplied, 1);
    if (!swapsSides(source.orientation) || !hasShape(source.camera, height, width)) {
      throw Error(fmt::format("is {}x{}, which is not the shape of its camera, {}x{}", width, height,
                              source.camera.width, source.camera.height));
    }
    std::swap(width, height);
  }
  source.camera = source.camera.stretched(width, height);
  return source.camera.worldFromCamera * Vec3d(storedUp(unapplied), 0);
}

void addCubeFaces(const DatasetView& panorama, std::vector<DatasetView>& views) {
  const Camera& whole = panorama.source.camera;
  const std::array<Camera, 6> faces = cubeFaces(whole, std::max(1, whole.height / 2));
  for (size_t face = 0; face < faces.size(); ++face) {
    DatasetView& view = views.emplace_back(panorama);
    view.name += fmt::format("#{}", kCubeFaceNames[face]);
    view.camera = faces[face];
  }
}

void addPinholes(DatasetView view, double downscale, std::vector<DatasetView>& views) {
  view.camera = view.source.camera = reducedCamera(view.source.camera, downscale);
  view.camera.validate();
  const Projection projection = std::exchange(view.camera.lens, {}).projection;
  if (projection == Projection::Orthographic) throw Error("has an orthographic camera, which training cannot use");
  if (projection == Projection::Equirectangular) return addCubeFaces(view, views);
  views.push_back(std::move(view));
}

// Returns the mean of unit vectors if they agree, snapped to an axis if it is close to one.
std::optional<Vec3d> meanUp(std::span<const Vec3d> ups) {
  Vec3d sum(0);
  for (const Vec3d& up : ups) sum += up;
  if (glm::length(sum) < 0.2 * static_cast<double>(ups.size())) return std::nullopt;
  const Vec3d up = glm::normalize(sum);
  const Vec3d axis = glm::round(up);
  return glm::length(axis) == 1 && glm::dot(axis, up) > 0.97 ? axis : up;
}

}  // namespace

Dataset loadDataset(const fs::path& path, const DatasetOptions& options) {
  Listing listing = listDataset(path, options);
  if (listing.hasSplit && options.holdout != DatasetOptions().holdout)
    listing.warnings.insert("has a split of its own, which is used in place of --holdout");
  holdOut(listing, options.holdout);
  skipMissing(listing, path);
  skipStrayCameras(listing);
  BadRecords bad;
  Dataset dataset = bad.readLeniently("photographs", listing.warnings, [&] {
    Dataset read;
    std::vector<Vec3d> ups;
    for (DatasetView view : listing.views) {
      view.source.context = options.context;
      bad.attempt(view.name, [&] {
        namingFile(view.source.image, [&] {
          const Vec3d up = fitCameraToImage(view.source);
          addPinholes(view, options.downscale, read.views);
          ups.push_back(up);
        });
      });
    }
    read.up = meanUp(ups);
    return read;
  });
  dataset.points = std::move(listing.points);
  dataset.warnings = {listing.warnings.begin(), listing.warnings.end()};
  return dataset;
}

}  // namespace terrazzo
