// SOG, versions 1 to 3: splats as 8-bit images and a meta.json, in a folder or in a ZIP archive.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeSog(const InputFile& file);

// `file` is the archive or the meta.json. Throws Error.
Asset readSog(const InputFile& file);

// Reads the same, but keeps every splat at its index, even those that cannot be drawn.
Gaussians decodeSog(const InputFile& file);

// Writes version 2 as a bundle. If the name ends in meta.json, writes that file and images beside it. Throws Error.
Losses writeSog(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
