// Geomview's OFF: a mesh or a point cloud.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeOff(const InputFile& file);

// Throws Error.
Asset readOff(const InputFile& file);

}  // namespace terrazzo
