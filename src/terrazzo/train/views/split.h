// Loads a dataset and splits it into training views and held-out views.
#pragma once

#include "terrazzo/io/dataset.h"

namespace terrazzo::train {

struct Split {
  Dataset dataset;  // with only the training views
  std::vector<DatasetView> heldOut;
};

// Without `downscale`, the photographs are brought within TrainSettings::kDefaultLongestSide, with a warning.
Split loadSplit(const std::filesystem::path& path, std::optional<double> downscale, DatasetOptions options);

double pixelsOf(std::span<const DatasetView> views);
size_t mostPixelsOf(std::span<const DatasetView> views);

// Returns a hash of the views' names and sizes.
std::string fingerprint(std::span<const DatasetView> views);

bool hasDepthMaps(const Dataset& dataset);

}  // namespace terrazzo::train
