// A mesh with an SH texture in a safetensors file, which docs/reference/sh-textures.md describes.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

inline constexpr int kShMeshFileVersion = 1;

// If the texels would take much of the machine's memory, they stay mapped from the file and are read as they are drawn.
Asset readShMesh(const InputFile& file);

// Returns the first of `instances` that has an SH texture, since a run lists its model before its backdrop. Any others
// are noted in `losses`. Throws Error if there is none.
const Instance& firstShMesh(std::span<const Instance> instances, Losses& losses);

// Takes the first mesh with an SH texture.
Losses writeShMesh(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
