// Model files of every format.
#pragma once

#include <filesystem>

#include "terrazzo/model/asset.h"

namespace terrazzo {

// Detects the format by content, then by extension. Primitives that cannot be drawn are dropped and counted.
// Throws FileError.
Asset loadAsset(const std::filesystem::path& path);

}  // namespace terrazzo
