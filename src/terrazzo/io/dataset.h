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
  int holdout = 8;  // holds out every Nth view by name, or none if 0; a dataset's own split takes precedence
  // COLMAP's poses for unposed photographs are kept here; if it is empty, such photographs are refused.
  std::filesystem::path posesFolder;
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
  std::optional<Vec3d> up;            // the photographs' mean up direction, if they agree
  std::vector<std::string> warnings;  // one line each
};

// Reads only the images' headers. Throws FileError.
Dataset loadDataset(const std::filesystem::path& path, const DatasetOptions& options = {});

}  // namespace terrazzo
