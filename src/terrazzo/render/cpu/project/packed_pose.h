// One pose of a proxy as the projection reads it. The splats themselves move only as they are projected.
#pragma once

#include "terrazzo/deform/transfer.h"
#include "terrazzo/render/prepared/derived_cache.h"
#include "terrazzo/render/prepared/packed_binding.h"

namespace terrazzo::cpu {

struct alignas(64) VertexMotion {
  Vec4 turn;           // x y z w
  Vec3 stretchAlong;   // xx yy zz
  float mostStretch;   // no vector grows by more
  Vec3 stretchAcross;  // xy xz yz
  float unused;
  Vec3 shift;
};

struct PackedPose {
  PackedPose(const ProxyPose& pose, const PackedSplats& packed, DerivedCache& cache);

  std::shared_ptr<const PackedBinding> binding;
  Buffer<VertexMotion> motions;
  float sign;  // see Proxy::Gradients
  GroupBounds bounds;
};

// Packs a pose once, however many passes draw it. Throws Error for a deformation that is no ProxyPose.
std::shared_ptr<const PackedPose> packedPose(const std::shared_ptr<const Deformation>& pose, const PackedSplats& packed,
                                             DerivedCache& cache);

// Sets the turn and the stretch of as many motions as there are gradients, and may write up to a multiple of sixteen.
void splitGradients(std::span<const Mat3> gradients, VertexMotion* motions);

// The columns of the orthogonal matrix that has turned each splat of a group.
using TurnLanes = std::array<Vec3Lanes, 3>;

// A group of the model at rest, as the pose carries it.
void carryGroup(const PackedPose& pose, size_t index, const GaussianGroup& rest, GaussianGroup& moved,
                TurnLanes& turns);
void carryGroup(const PackedPose& pose, size_t index, const TriangleSplatGroup& rest, TriangleSplatGroup& moved,
                TurnLanes& turns);

}  // namespace terrazzo::cpu
