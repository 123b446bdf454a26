// Multi-view stereo on thumbnails. It chooses the views to match, and keeps the depths on which several of them agree.
#pragma once

#include <span>

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

// Sets `depth` in up to `count` of the thumbnails that have none, evenly spread. `rough` are points near the surfaces,
// which only choose the views and the range of depths. No depth is beyond `farthest`.
void addStereoDepths(std::span<Thumbnail> thumbnails, size_t count, std::span<const DatasetPoint> rough,
                     double farthest, const ProgressListener& listener);

// Returns the depths without those beside a jump, which stereo often puts on the wrong side.
FloatImage awayFromEdges(const FloatImage& depths);

// Returns about `count` points on the thumbnails' depths, where no fixed mesh explains them. They are densest where the
// photographs have detail, and hardly denser where many photographs overlap.
std::vector<DatasetPoint> pointsOnDepths(std::span<const Thumbnail> thumbnails, size_t count, int seed);

}  // namespace terrazzo::train
