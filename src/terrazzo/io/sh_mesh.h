// A mesh with an SH texture in a safetensors file, which docs/sh-textures.md describes.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

inline constexpr int kShMeshFileVersion = 1;

// Texels that would take much of the memory stay in the file, and are read as they are drawn.
Asset readShMesh(const InputFile& file);

// Takes one instance.
Losses writeShMesh(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
