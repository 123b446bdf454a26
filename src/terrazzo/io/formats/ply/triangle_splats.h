// Triangle splats as a mesh whose faces have more properties. docs/reference/formats.md defines it.
#pragma once

#include "terrazzo/io/formats/ply/reader.h"
#include "terrazzo/io/formats/ply/writer.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

inline constexpr int kTriangleSplatsVersion = 1;

bool holdsTriangleSplats(const Element& faces);

// `origin` is the reader's, and is subtracted from the positions.
Asset readTriangleSplats(const Reader& reader, const Element& vertices, const Element& faces, const Vec3d& origin);

void writeTriangleSplats(OutputFile& file, const TriangleSplats& splats, const Positions& positions);

}  // namespace terrazzo::ply
