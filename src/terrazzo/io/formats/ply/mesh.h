// PLY meshes, with colours on their vertices or faces, and point clouds, which are meshes without faces.
#pragma once

#include "terrazzo/io/formats/ply/reader.h"
#include "terrazzo/io/formats/ply/textures.h"
#include "terrazzo/io/formats/ply/writer.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

// `origin` is subtracted from the positions. Textures are looked for beside `file`.
Asset readPoints(const Reader& reader, const Element& vertices, const Vec3d& origin);
Asset readMesh(const Reader& reader, const Element& vertices, const Element& faces, const Vec3d& origin,
               const InputFile& file);

// Returns a mesh with no triangles.
Mesh readVertices(const Reader& reader, const Element& vertices, const Vec3d& origin,
                  std::vector<std::string>& warnings);
size_t cornerColumn(const Element& faces);

// `comments` and `otherElements` are lines of the header. The caller writes those elements' records.
void writePoints(OutputFile& file, const PointCloud& cloud, const Positions& positions, std::string_view comments = {},
                 std::string_view otherElements = {});

// Colours are written as they are, so they must be sRGB-encoded.
void writeMesh(OutputFile& file, const Mesh& mesh, const Positions& positions, const Textures& textures);

}  // namespace terrazzo::ply
