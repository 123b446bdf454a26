// Merges the runs of a split dataset's blocks into one streamed scene. docs/reference/clusters.md describes it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/devices.h"

namespace terrazzo {

struct MergeOptions {
  static constexpr int kMaxPolish = 10'000;

  int polish = 10;  // steps for each view of each block; with 0, no photograph is read
  ProgressListener progress;
  DeviceChoice device;  // what polishes
};

struct MergeResult {
  std::filesystem::path scene;
  size_t blocks = 0;
  size_t splats = 0;    // without the backdrop
  size_t outside = 0;   // splats dropped for lying outside their block's region
  size_t floaters = 0;  // splats dropped because views of other blocks see through them
  std::vector<std::string> warnings;
};

// `folder` is what splitDataset() wrote. One block and its neighbours are in memory at a time. Throws Error.
MergeResult mergeBlocks(const std::filesystem::path& folder, const std::filesystem::path& output,
                        const MergeOptions& options = {});

}  // namespace terrazzo
