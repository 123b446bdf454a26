// PlayCanvas's compressed PLY. Each splat is four 32-bit words, quantized within the bounds of its chunk of 256 splats,
// and a byte for each higher SH value.
#pragma once

#include "terrazzo/io/formats/ply/reader.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

bool holdsCompressedGaussians(const Element& vertices);

Asset readCompressedGaussians(const Reader& reader, const Element& vertices);

void writeCompressedGaussians(OutputFile& file, const Gaussians& gaussians, const std::optional<Vec3d>& up,
                              Losses& losses);

}  // namespace terrazzo::ply
