// What each layout of a dataset says, before any image is opened. Each reader throws FileError.
#pragma once

#include <set>
#include <span>

#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/dataset.h"

namespace terrazzo {

struct Listing {
  std::vector<DatasetView> views;  // with a name and a source, whose image is empty if it is missing
  bool hasSplit = false;           // whether heldOut is set too
  std::vector<DatasetPoint> points;
  std::set<std::string> warnings;
};

// One transforms.json, or the three of Blender.
Listing listTransforms(const std::filesystem::path& file, const LoadContext& context);

// If `images` is empty, they are looked for beside the model and above it.
Listing listColmap(const ColmapModel& model, std::filesystem::path images = {});

// Poses them with the program `colmap`, unless options.posesFolder has its result.
Listing listBarePhotographs(const std::filesystem::path& folder, const DatasetOptions& options);

// The points, vertices or centres of any model file.
std::vector<DatasetPoint> readDatasetPoints(const std::filesystem::path& file, const LoadContext& context);

// "2 WHAT: 'a', 'b'", with only the first few of many.
std::string listOfNames(std::string_view what, std::span<const std::string> names);

}  // namespace terrazzo
