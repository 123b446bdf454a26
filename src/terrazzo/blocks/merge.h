// From the runs of a split dataset's blocks to one streamed scene. docs/clusters.md describes it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"

namespace terrazzo {

struct MergeResult {
  std::filesystem::path scene;
  size_t blocks = 0;
  size_t splats = 0;    // without the backdrop
  size_t outside = 0;   // dropped, as beyond their block's region
  size_t floaters = 0;  // dropped, as views of other blocks see through them
  std::vector<std::string> warnings;
};

// `folder` is what splitDataset() wrote. One block is in memory at a time. Throws FileError.
MergeResult mergeBlocks(const std::filesystem::path& folder, const std::filesystem::path& output,
                        const ProgressListener& listener = {});

}  // namespace terrazzo
