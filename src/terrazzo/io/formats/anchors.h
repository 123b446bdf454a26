// Neural anchors in a safetensors file, which docs/reference/anchors.md describes.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

inline constexpr int kAnchorsFileVersion = 1;

bool looksLikeAnchors(const InputFile& file);

Asset readAnchors(const InputFile& file);

// There must be exactly one instance, and it must not be transformed.
Losses writeAnchors(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
