// A dataset that names photographs where they lie, in nerfstudio's layout.
#pragma once

#include <span>

#include "terrazzo/io/dataset.h"

namespace terrazzo {

inline constexpr const char* kDatasetFile = "transforms.json";

// Writes that file, and points.ply if there are points. Each view is one photograph, of which only `source` and
// `heldOut` count. Throws FileError.
void saveDataset(const std::filesystem::path& folder, std::span<const DatasetView> views,
                 std::span<const DatasetPoint> points);

}  // namespace terrazzo
