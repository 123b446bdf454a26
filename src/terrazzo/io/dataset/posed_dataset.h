// Makes a COLMAP dataset of photographs and videos, as the command `pose` does.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"

namespace terrazzo {

struct PoseOptions {
  std::optional<int> frames;  // as in DatasetOptions
  bool overwrite = false;     // whether the poses of another input may be replaced
  ProgressListener progress;
};

struct PoseResult {
  size_t images = 0;  // the photographs and the chosen frames
  size_t posed = 0;
  size_t cameras = 0;
  size_t points = 0;
  bool wasUpToDate = false;
  std::vector<std::string> warnings;
};

// `input` is a video, or a folder of photographs and videos. Throws FileError.
PoseResult poseDataset(const std::filesystem::path& input, const std::filesystem::path& dataset,
                       const PoseOptions& options = {});

}  // namespace terrazzo
