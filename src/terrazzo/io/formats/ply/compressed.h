// PlayCanvas's compressed PLY: four words a splat, between bounds that each 256 splats share, and a byte for each SH.
#pragma once

#include "terrazzo/io/formats/ply/reader.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

bool holdsCompressedGaussians(const Element& vertices);

Asset readCompressedGaussians(const Reader& reader, const Element& vertices);

void writeCompressedGaussians(OutputFile& file, const Gaussians& gaussians, Losses& losses);

}  // namespace terrazzo::ply
