// Where training starts: the dataset's points, and a guess for each part of a photograph that has none.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/photo_cache.h"
#include "terrazzo/train/method.h"

namespace terrazzo::train {

// Gives at most `most`, and sets the workspace's origin and extent. Throws Error if there is nothing to learn.
std::vector<Seed> findSeeds(std::span<const DatasetPoint> points, PhotoCache& photos, int reduction, size_t most,
                            Workspace& workspace, const ProgressListener& listener);

}  // namespace terrazzo::train
