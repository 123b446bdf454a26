// PLY files of Gaussian splats or of a mesh.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikePly(const InputFile& file);

// Throws Error.
Asset readPly(const InputFile& file);

// A file holds one kind: the splats if there are any, else the meshes. Returns a line for each thing left out.
std::vector<std::string> writePly(OutputFile& file, std::span<const Instance> instances);

}  // namespace terrazzo
