// Packs a mesh for culling and binning: unindexed corners, in groups of sixteen triangles, in the file's order.
#pragma once

#include "terrazzo/model/mesh.h"
#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/render/prepared/groups.h"
#include "terrazzo/render/prepared/mip_chain.h"

namespace terrazzo {

struct TriangleGroup {
  std::array<Vec3Lanes, 3> corners;  // NaN in a lane with nothing to draw
};

struct PackedMesh {
  explicit PackedMesh(const Mesh& mesh);

  GroupBounds bounds;
  Buffer<TriangleGroup> groups;
  MaterialMips mips;      // packedModel() sets them
  bool rotatesShTexture;  // the vertices have moved since texturing, so the SH texture must rotate with the faces
};

}  // namespace terrazzo
