// Writes a dataset in nerfstudio's layout. It refers to the photographs by path, and does not copy them.
#pragma once

#include <span>

#include "terrazzo/io/dataset.h"

namespace terrazzo {

inline constexpr const char* kDatasetFile = "transforms.json";

// Writes the transforms.json, and points.ply if there are points. Each view is one photograph, and only its `source`
// and `heldOut` are used. Throws FileError.
void saveDataset(const std::filesystem::path& folder, std::span<const DatasetView> views,
                 std::span<const DatasetPoint> points);

}  // namespace terrazzo
