// Sorts an occluder's triangles into spatial clusters, so that the depth pass can cull them sixteen at a time.
#pragma once

#include "terrazzo/model/model.h"
#include "terrazzo/render/prepared/packed_mesh.h"

namespace terrazzo {

struct ClusteredMesh {
  explicit ClusteredMesh(const Mesh& given);

  Mesh mesh;  // two-sided, with positions only, ordered so that each group is a cluster of neighbours
  PackedMesh packed;
};

// Clusters a mesh once, however many renderers draw it. Throws Error if it is invalid.
std::shared_ptr<const ClusteredMesh> clusteredMesh(const SharedModel& model, DerivedCache& cache);

}  // namespace terrazzo
