// glTF 2.0, as JSON or GLB.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeGltf(const InputFile& file);

// Reads the default scene in its rest pose, with a part for each primitive of each node. Throws Error.
Asset readGltf(const InputFile& file);

// Writes a node for each instance. Throws Error.
Losses writeGltf(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
