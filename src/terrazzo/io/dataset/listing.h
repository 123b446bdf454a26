// Lists the views and points of a dataset, with one reader for each layout. Each reader throws FileError.
#pragma once

#include <set>
#include <span>

#include "terrazzo/io/cameras/bad_records.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/dataset.h"

namespace terrazzo {

struct Listing {
  std::vector<DatasetView> views;    // only `name` and `source` are set; the path of a missing image is empty
  bool hasSplit = false;             // whether the dataset has its own test split, so that `heldOut` is set too
  std::vector<std::string> skipped;  // the names of the views whose cameras are unusable
  std::vector<DatasetPoint> points;
  std::set<std::string> warnings;
};

// Reads one transforms.json, or Blender's training and test files.
Listing listTransforms(const std::filesystem::path& file, const LoadContext& context);

// If `images` is empty, the folder of images is looked for beside the model and above it.
Listing listColmap(const ColmapModel& model, std::filesystem::path images = {});

// Takes a video, or a folder of photographs and videos. Poses them, unless options.posesFolder already has their poses.
Listing listBarePhotographs(const std::filesystem::path& input, const DatasetOptions& options);

// Leaves out the views whose cameras lie far outside the scene, as a failed solution can, and names them in a warning.
void skipStrayCameras(Listing& listing);

// Returns the points, vertices or splat centres of any model file.
std::vector<DatasetPoint> readDatasetPoints(const std::filesystem::path& file, const LoadContext& context);

}  // namespace terrazzo
