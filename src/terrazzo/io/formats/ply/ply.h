// PLY files of Gaussian splats, a mesh or a point cloud.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikePly(const InputFile& file);
bool looksLikeCompressedPly(const InputFile& file);

// Throws Error.
Asset readPly(const InputFile& file);

// A file holds one kind: the splats if there are any, else the meshes, else the points.
Losses writePly(OutputFile& file, std::span<const Instance> placed, const SaveOptions& options);

Losses writeCompressedPly(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
