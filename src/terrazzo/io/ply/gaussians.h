// The PLY of "3D Gaussian Splatting for Real-Time Radiance Field Rendering".
#pragma once

#include "terrazzo/io/ply/reader.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

bool holdsGaussians(const Element& vertices);

Asset readGaussians(const Reader& reader, const Element& vertices);

void writeGaussians(OutputFile& file, const Gaussians& gaussians);

}  // namespace terrazzo::ply
