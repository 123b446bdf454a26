// Packs one pose of a proxy mesh for projection. The bound splats are deformed only as they are projected.
#pragma once

#include "terrazzo/deform/transfer.h"
#include "terrazzo/render/prepared/derived_cache.h"
#include "terrazzo/render/prepared/packed_binding.h"

namespace terrazzo::cpu {

// A proxy vertex's translation, and the polar decomposition of its deformation gradient.
struct alignas(64) VertexMotion {
  Vec4 turn;           // the rotation, as a quaternion x y z w
  Vec3 stretchAlong;   // xx yy zz
  float mostStretch;   // an upper bound on how much the stretch lengthens a vector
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

// Decomposes each deformation gradient into the rotation and stretch of a motion. It may write motions up to the next
// multiple of sixteen.
void decomposeDeformation(std::span<const Mat3> gradients, VertexMotion* motions);

// The columns of the orthogonal matrix that has rotated each splat of a group.
using RotationLanes = std::array<Vec3Lanes, 3>;

// Deforms group `index` from its rest shape by the pose.
void deformGroup(const PackedPose& pose, size_t index, const GaussianGroup& rest, GaussianGroup& moved,
                 RotationLanes& turns);
void deformGroup(const PackedPose& pose, size_t index, const TriangleSplatGroup& rest, TriangleSplatGroup& moved,
                 RotationLanes& turns);

}  // namespace terrazzo::cpu
