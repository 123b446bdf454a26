// The .ksplat of GaussianSplats3D, version 0.1, at compression levels 0 to 2.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeKsplat(const InputFile& file);

// Throws Error.
Asset readKsplat(const InputFile& file);

}  // namespace terrazzo
