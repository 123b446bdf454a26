// Streamed SOG: a lod-meta.json that shares out SOG files among the leaves of a tree, at several levels of detail.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeStreamedSog(const InputFile& file);

// One level of every leaf, and the environment. Each SOG file becomes a part. Throws Error.
Asset readStreamedSog(const InputFile& file, const LoadOptions& options);

}  // namespace terrazzo
