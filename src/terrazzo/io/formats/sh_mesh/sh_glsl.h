// A mesh with an SH texture for a GPU: arrays that are ready to upload, and the shaders that draw them, in a
// safetensors file. docs/reference/sh-export.md describes it.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// Takes the first mesh with an SH texture, and leaves out what else there is.
Losses writeShGlsl(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
