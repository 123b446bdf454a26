// PLY meshes, with colours on their vertices or faces.
#pragma once

#include "terrazzo/io/ply/reader.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

Asset readMesh(const Reader& reader, const Element& vertices, const Element& faces);

// Colours are written as they are, so they must be sRGB-encoded.
void writeMesh(OutputFile& file, const Mesh& mesh);

}  // namespace terrazzo::ply
