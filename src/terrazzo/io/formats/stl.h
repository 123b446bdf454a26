// STL, as text or binary.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeStl(const InputFile& file);

// Corners at the same place become one vertex. Throws Error.
Asset readStl(const InputFile& file);

}  // namespace terrazzo
