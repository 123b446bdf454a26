// Finds the initial points of training: the dataset's points, and an estimate for each part of a photograph that has
// none.
#pragma once

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

// Returns at most `most` points, and sets the workspace's origin and extent. Throws Error if there is nothing to learn.
std::vector<InitialPoint> findInitialPoints(std::span<const DatasetPoint> given, std::span<const Thumbnail> thumbnails,
                                            size_t most, Workspace& workspace, const ProgressListener& listener);

}  // namespace terrazzo::train
