// Posed photographs, from any of the layouts in docs/datasets.md.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/photo.h"

namespace terrazzo {

struct DatasetOptions {
  double downscale = 1;
  int holdout = 8;                    // every Nth by name, unless the dataset has a split of its own; 0 for none
  std::filesystem::path posesFolder;  // where the poses of bare photographs are kept; without it they are refused
  ProgressListener progress;
  LoadContext context;
};

struct DatasetPoint {
  Vec3d position{0};
  Vec3 color{0.5F};  // sRGB-encoded
};

struct Dataset {
  std::vector<DatasetView> views;  // at least one, in the order of their names
  std::vector<DatasetPoint> points;
  std::optional<Vec3d> up;            // as the cameras were held
  std::vector<std::string> warnings;  // one line each
};

// Reads only the images' headers. Throws FileError.
Dataset loadDataset(const std::filesystem::path& path, const DatasetOptions& options = {});

}  // namespace terrazzo
