// Model files of every format.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/model/asset.h"

namespace terrazzo {

// Detects the format by content, then by extension. Primitives that cannot be drawn are dropped and counted.
// `path` may also be the folder of an unbundled SOG. Throws FileError.
Asset loadAsset(const std::filesystem::path& path);

// Writes the instances as one file, in the format that its extension names, with transforms and opacity baked in.
// Returns a line for each thing that the format could not hold. Throws FileError, and then leaves an older file whole.
std::vector<std::string> saveModels(const std::filesystem::path& path, std::span<const Instance> instances);

}  // namespace terrazzo
