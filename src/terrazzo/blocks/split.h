// Splits one large dataset into overlapping blocks that train independently. docs/reference/clusters.md describes them.
#pragma once

#include <optional>

#include "terrazzo/blocks/manifest.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

struct SplitOptions {
  static constexpr size_t kCamerasABlock = 150;

  std::optional<int> blocks;  // if absent, one for each kCamerasABlock, and at least two
  // A block also takes a view from outside its region if the region holds this share of what the view shows.
  double minShare = 0.05;
  int holdout = 8;
  ProgressListener progress;
};

struct SplitResult {
  std::vector<blocks::Block> blocks;
  size_t views = 0;                   // the training views of the whole dataset
  std::vector<std::string> warnings;  // of the dataset
};

// Writes a dataset for each block, and then the manifest. Refuses a folder that has one. Throws Error.
SplitResult splitDataset(const std::filesystem::path& dataset, const std::filesystem::path& folder,
                         const SplitOptions& options = {});

}  // namespace terrazzo
