// Geomview's OFF: a mesh or a point cloud.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeOff(const InputFile& file);

// Throws Error.
Asset readOff(const InputFile& file);
Losses writeOff(OutputFile& file, std::span<const Instance> placed, const SaveOptions& options);

}  // namespace terrazzo
