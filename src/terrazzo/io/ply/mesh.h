// PLY meshes, with colours on their vertices or faces, and point clouds, which are meshes without faces.
#pragma once

#include "terrazzo/io/ply/reader.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

Asset readPoints(const Reader& reader, const Element& vertices);
Asset readMesh(const Reader& reader, const Element& vertices, const Element& faces);

void writePoints(OutputFile& file, const PointCloud& cloud);

// Colours are written as they are, so they must be sRGB-encoded.
void writeMesh(OutputFile& file, const Mesh& mesh);

}  // namespace terrazzo::ply
