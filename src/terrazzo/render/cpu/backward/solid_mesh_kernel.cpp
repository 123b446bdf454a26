// Implements solidMesh(), sixteen triangles at a time.
#include "terrazzo/render/cpu/backward/solid_mesh.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/backward/solid_mesh_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/project/window-inl.h"
#include "terrazzo/render/cpu/simd/sh-inl.h"
#include "terrazzo/render/prepared/differentiable_pass.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

Mesh solidMesh(const PackedSplats& packed) {
  const size_t count = packed.fileIndices.size();
  Mesh mesh{.material = solidTriangleMaterial()};
  mesh.positions.resize(3 * count);
  mesh.triangles.resize(count);
  mesh.faceColors.resize(count);
  for (size_t index = 0; index < packed.bounds.size(); ++index) {
    const TriangleSplatGroup& group = packed.triangles[index];
    const Arms<Floats3> arms(group.first, group.second);
    std::array<Vec3Lanes, 3> corners;
    for (int k = 0; k < 3; ++k) store(arms.to[k] + group.position, corners[k]);
    Vec3Lanes color;
    store(min(max(loadCoefficient(packed.shOf(index), 0) * static_cast<float>(kShDc) + Floats3(0.5F), 0.0F), 1.0F),
          color);
    for (size_t face = index * kLanes; face < std::min(count, (index + 1) * kLanes); ++face) {
      for (int k = 0; k < 3; ++k) mesh.positions[3 * face + k] = inLane(corners[k], face % kLanes);
      mesh.triangles[face] = Triangle(0, 1, 2) + static_cast<uint32_t>(3 * face);
      mesh.faceColors[face] = Vec4(inLane(color, face % kLanes), 1);
    }
  }
  return mesh;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(solidMesh);

Mesh solidMesh(const PackedSplats& packed) { return HWY_DYNAMIC_DISPATCH(solidMesh)(packed); }

}  // namespace terrazzo::cpu
#endif
