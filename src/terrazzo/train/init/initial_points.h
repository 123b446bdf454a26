// Finds the initial points of training: the dataset's points, more from depth maps or stereo, and an estimate for each
// part of a photograph that has none.
#pragma once

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

// The surfaces of a scene, as far as they are known before training.
struct RoughScene {
  std::vector<DatasetPoint> points;
  size_t measured = 0;  // how many of them, from the first on, were triangulated or measured; the rest are guesses
  double extent = 1;    // as in Workspace
  double scale = 1;     // the extent, or the radius of the cameras if that is larger
};

// Returns how many pixels a thumbnail should have for `points` initial points. Stereo then takes a like share of a
// short run and of a long one.
double thumbnailPixelsFor(size_t points);

// Returns at most `most` points, or none if the photographs show nothing to learn. This also gives the thumbnails their
// depths.
RoughScene findRoughScene(std::span<const DatasetPoint> given, std::span<Thumbnail> thumbnails, size_t most, int seed,
                          const ProgressListener& listener);

// Returns the scene's points with their sizes, and then at most `mostOfBackdrop` for the far field.
std::vector<InitialPoint> initialPointsOf(const RoughScene& scene, std::span<const Thumbnail> thumbnails,
                                          const FarField& farField, size_t mostOfBackdrop, const Vec3d& origin,
                                          const ProgressListener& listener);

}  // namespace terrazzo::train
