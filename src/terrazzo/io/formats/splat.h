// The .splat of antimatter15's viewer: 32 bytes a splat, with no header and no higher SH.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

// Throws Error.
Asset readSplat(const InputFile& file);

Losses writeSplat(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
