// An occluder as the depth pass reads it.
#pragma once

#include "terrazzo/model/model.h"
#include "terrazzo/render/prepared/packed_mesh.h"

namespace terrazzo {

struct ClusteredMesh {
  explicit ClusteredMesh(const Mesh& given);

  Mesh mesh;  // two-sided and bare, in an order that makes each group a cluster of neighbours
  PackedMesh packed;
};

// Clusters a mesh once, however many renderers draw it. Throws Error if it is invalid.
std::shared_ptr<const ClusteredMesh> clusteredMesh(const SharedModel& model, DerivedCache& cache);

}  // namespace terrazzo
