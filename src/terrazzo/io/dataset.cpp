#include "terrazzo/io/dataset.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "terrazzo/core/cube_faces.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/dataset/orientation.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

Listing listDataset(const fs::path& path, const DatasetOptions& options) {
  const fs::path file = findCameraFile(path);
  if (file.empty()) return listBarePhotographs(path, options);
  if (const std::optional<ColmapModel> model = ColmapModel::find(file, options.context)) return listColmap(*model);
  return listTransforms(file, options.context);
}

// This runs before missing images are skipped, so that a missing one moves no other view across the split.
void holdOut(Listing& listing, int every) {
  std::ranges::stable_sort(listing.views, {}, &DatasetView::name);
  std::set<fs::path> heldOut;
  for (size_t index = 0; index < listing.views.size(); ++index) {
    DatasetView& view = listing.views[index];
    if (!listing.hasSplit) view.heldOut = every > 0 && index % every == 0;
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
void fitCameraToImage(PhotoSource& source) {
  const InputFile file(source.image, source.context);
  auto [width, height] = imageSize(file.bytes());
  if (!hasShape(source.camera, width, height)) {
    source.orientation = exifOrientation(file.bytes());
    if (!swapsSides(source.orientation) || !hasShape(source.camera, height, width)) {
      throw Error(fmt::format("is {}x{}, which is not the shape of its camera, {}x{}", width, height,
                              source.camera.width, source.camera.height));
    }
    std::swap(width, height);
  }
  source.camera = source.camera.stretched(width, height);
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
  fitCameraToImage(view.source);
  view.camera = view.source.camera = reducedCamera(view.source.camera, downscale);
  view.camera.validate();
  const Projection projection = std::exchange(view.camera.lens, {}).projection;
  if (projection == Projection::Orthographic) throw Error("has an orthographic camera, which training cannot use");
  if (projection == Projection::Equirectangular) return addCubeFaces(view, views);
  views.push_back(std::move(view));
}

// Returns the cameras' mean up direction, snapped to an axis if it is close to one.
std::optional<Vec3d> meanUp(std::span<const DatasetView> views) {
  Vec3d sum(0);
  for (const DatasetView& view : views) sum -= view.source.camera.worldFromCamera[1];
  if (glm::length(sum) < 0.2 * static_cast<double>(views.size())) return std::nullopt;
  const Vec3d up = glm::normalize(sum);
  const Vec3d axis = glm::round(up);
  return glm::length(axis) == 1 && glm::dot(axis, up) > 0.97 ? axis : up;
}

}  // namespace

std::string listOfNames(std::string_view what, std::span<const std::string> names) {
  constexpr size_t kMaxShown = 10;
  std::vector<std::string> shown;
  for (const std::string& name : names.first(std::min(names.size(), kMaxShown))) shown.push_back(excerpt(name));
  return fmt::format("{} {}: {}{}", names.size(), what, fmt::join(shown, ", "),
                     names.size() > kMaxShown ? ", ..." : "");
}

Dataset loadDataset(const fs::path& path, const DatasetOptions& options) {
  Listing listing = listDataset(path, options);
  if (listing.hasSplit && options.holdout != DatasetOptions().holdout)
    listing.warnings.insert("has a split of its own, which is used in place of --holdout");
  holdOut(listing, options.holdout);
  skipMissing(listing, path);
  Dataset dataset{.points = std::move(listing.points), .warnings = {listing.warnings.begin(), listing.warnings.end()}};
  for (DatasetView& view : listing.views) {
    view.source.context = options.context;
    namingFile(view.source.image, [&] { addPinholes(view, options.downscale, dataset.views); });
  }
  dataset.up = meanUp(dataset.views);
  return dataset;
}

}  // namespace terrazzo
