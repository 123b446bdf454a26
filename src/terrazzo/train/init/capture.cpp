#include "terrazzo/train/init/capture.h"

#include <numeric>

#include "terrazzo/core/parallel.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo::train {

Capture examineCapture(PhotoCache& photos, std::span<const DatasetPoint> points, const Workspace& workspace,
                       size_t mostPoints, const ProgressListener& listener) {
  // A new run's first steps have this reduction, and find the photographs in the cache.
  const int reduction = coarsestReduction(pixelsOf(photos.views()) / static_cast<double>(photos.views().size()));
  Capture capture{.thumbnails = loadThumbnails(photos, reduction, thumbnailPixelsFor(mostPoints), listener)};
  std::vector<std::shared_ptr<const Photo>> small;
  small.reserve(capture.thumbnails.size());
  for (const Thumbnail& thumbnail : capture.thumbnails) small.push_back(thumbnail.photo);
  if (workspace.settings.backdrop) capture.farField = FarField(small, workspace.up);
  if (!capture.farField.empty()) {
    photos.setLoader([farField = capture.farField, load = photos.loader()](size_t view, int ownReduction) {
      Photo photo = load(view, ownReduction);
      farField.mark(photo);
      return photo;
    });
  }
  classifyPixels(capture.thumbnails, capture.farField, workspace.fixed);
  capture.scene = findRoughScene(points, capture.thumbnails, mostPoints, workspace.settings.seed, listener);
  return capture;
}

double shareWithDetail(PhotoCache& photos) {
  constexpr size_t kMostPhotos = 8;
  constexpr int kStride = 3;
  constexpr float kFineDetail = 0.05F;  // well above a sensor's noise
  std::vector<double> shares(std::min(kMostPhotos, photos.views().size()));
  parallelTasks(shares.size(), [&](size_t index, int) {
    const Thumbnail whole{photos.getIfReadable(index * photos.views().size() / shares.size(), 1)};
    if (!whole.photo) return;
    double detailed = 0;
    double all = 0;
    for (int y = 0; y < whole.camera().height; y += kStride) {
      for (int x = 0; x < whole.camera().width; x += kStride, ++all) {
        const bool counts =
            whole.photo->color.pixel(x, y)[3] > 0 && (whole.photo->mask.empty() || *whole.photo->mask.pixel(x, y) > 0);
        if (counts && detailAt(whole, {x, y}) > kFineDetail) ++detailed;
      }
    }
    shares[index] = detailed / all;
  });
  return std::accumulate(shares.begin(), shares.end(), 0.0) / static_cast<double>(shares.size());
}

}  // namespace terrazzo::train
