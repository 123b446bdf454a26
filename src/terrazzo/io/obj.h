// Wavefront OBJ, with its MTL files and their textures.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeObj(const InputFile& file);

// A part for each material. Throws Error.
Asset readObj(const InputFile& file);

}  // namespace terrazzo
