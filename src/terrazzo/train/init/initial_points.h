// Where training starts: the dataset's points, and a guess for each part of a photograph that has none.
#pragma once

#include "terrazzo/train/init/thumbnail.h"

namespace terrazzo::train {

// Gives at most `most`, and sets the workspace's origin and extent. Throws Error if there is nothing to learn.
std::vector<InitialPoint> findInitialPoints(std::span<const DatasetPoint> given, std::span<const Thumbnail> thumbnails,
                                            size_t most, Workspace& workspace, const ProgressListener& listener);

}  // namespace terrazzo::train
