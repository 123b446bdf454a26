// Niantic's SPZ, versions 1 to 4. Each function but the first throws Error.
#pragma once

#include <optional>

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

bool looksLikeSpz(const InputFile& file);

struct DecodedSpz {
  Gaussians gaussians;        // the numbers as they are stored, undrawable splats included
  std::optional<Axes> frame;  // if the file declares one
  std::vector<std::string> warnings;
};
DecodedSpz decodeSpz(ByteView bytes);

// The part's matrix takes the file's frame to that of a PLY.
Asset readSpz(const InputFile& file, const LoadOptions& options);

Losses writeSpz(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
