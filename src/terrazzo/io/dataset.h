// Posed photographs, from any of the layouts in docs/reference/datasets.md.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/photo.h"

namespace terrazzo {

struct DatasetOptions {
  static constexpr int kDefaultFrames = 200;
  static constexpr int kMinFrames = 3;
  static constexpr int kMaxFrames = 3000;

  double downscale = 1;
  int holdout = 8;  // holds out every Nth view by name, or none if 0; a dataset's own split takes precedence
  // The poses that COLMAP finds for videos and unposed photographs are kept here, with the videos' frames, and are
  // reused until the input changes. If it is empty, such input is refused.
  std::filesystem::path posesFolder;
  ProgressListener progress;
  LoadContext context;
  std::optional<int> frames;  // the most that are taken from all videos together; if absent, kDefaultFrames
  bool keepsPoses = false;    // if true, those in `posesFolder` are never found anew, since a model is in their frame
};

struct DatasetPoint {
  Vec3d position{0};
  Vec3 color{0.5F};  // sRGB-encoded
};

struct Dataset {
  std::vector<DatasetView> views;  // at least one, in the order of their names
  std::vector<DatasetPoint> points;
  std::optional<Vec3d> up;            // the photographs' mean up direction, if they agree
  std::vector<std::string> warnings;  // one line each
};

// Reads only the images' headers. Throws FileError.
Dataset loadDataset(const std::filesystem::path& path, const DatasetOptions& options = {});

}  // namespace terrazzo
