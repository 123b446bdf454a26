// A mesh as culling and binning read it: corners without indices, sixteen triangles a group, in the file's order.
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
  MaterialMips mips;    // packedModel() sets them
  bool turnsShTexture;  // since its vertices have moved
};

}  // namespace terrazzo
