// Wavefront OBJ, with its MTL files and their textures.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeObj(const InputFile& file);

// Makes a part for each material. Throws Error.
Asset readObj(const InputFile& file, const LoadOptions& options);

// Writes the meshes, with an MTL file and textures beside them, or else the points. Throws Error if there are neither.
Losses writeObj(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
