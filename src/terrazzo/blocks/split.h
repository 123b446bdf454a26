// From one large dataset to overlapping blocks that train on their own. docs/clusters.md describes them.
#pragma once

#include <optional>

#include "terrazzo/blocks/manifest.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

struct SplitOptions {
  static constexpr size_t kCamerasPerBlock = 150;

  std::optional<int> blocks;  // if absent, one for each kCamerasPerBlock, and at least two
  double minShare = 0.05;     // a block takes a view from outside if its region is so much of what the view shows
  int holdout = 8;
  ProgressListener progress;
};

struct SplitResult {
  std::vector<blocks::Block> blocks;
  size_t views = 0;                   // that the whole dataset trains on
  std::vector<std::string> warnings;  // of the dataset
};

// Writes a dataset for each block, and then the manifest. Refuses a folder that has one. Throws Error.
SplitResult splitDataset(const std::filesystem::path& dataset, const std::filesystem::path& folder,
                         const SplitOptions& options = {});

}  // namespace terrazzo
