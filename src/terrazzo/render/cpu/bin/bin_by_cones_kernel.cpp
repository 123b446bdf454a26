// Bins triangles for a curved lens, through which a triangle has no simple outline on the screen. Each is tested in 3D
// against the cone around each bin's rays, which also handles the seam and the poles of a panorama.
#include <bit>

#include "terrazzo/render/cpu/project/project.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/bin/bin_by_cones_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/placement-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

struct Cone {
  Floats3 axis;
  Floats sine;
  Floats cosine;
};

TERRAZZO_LANEWISE Mask mayTouch(const Cone& cone, const Floats3& center, const Floats& radius) {
  const Floats3 off = cross(center, cone.axis);
  return sqrt(dot(off, off)) * cone.cosine - dot(center, cone.axis) * cone.sine <= radius;
}

// Sixteen triangles, each as a bounding sphere and the three planes through the camera and its edges.
struct EdgePlanes {
  Floats3 center;
  Floats radius;
  Floats3 planes[3];
  Floats lengths[3];
  Floats tolerance;

  TERRAZZO_LANEWISE EdgePlanes(const ModelPlacement& placement, const TriangleGroup& group) {
    const Floats3 corners[3] = {inCameraFrame(placement, group.corners[0]), inCameraFrame(placement, group.corners[1]),
                                inCameraFrame(placement, group.corners[2])};
    center = (corners[0] + corners[1] + corners[2]) * (1.0F / 3);
    Floats squaredRadius = 0.0F;
    for (const Floats3& corner : corners) squaredRadius = max(squaredRadius, dot(corner - center, corner - center));
    const Floats size = sqrt(dot(center, center)) + sqrt(squaredRadius) + glm::length(placement.offset);
    radius = sqrt(squaredRadius) + size * kPlacementRounding;
    tolerance = 4 * kPlacementRounding;
    for (int k = 0; k < 3; ++k) {
      planes[k] = cross(corners[k] * (1.0F / size), corners[(k + 1) % 3] * (1.0F / size));
      lengths[k] = sqrt(dot(planes[k], planes[k]));
    }
  }

  // A ray inside a triangle is on the same side of all three planes, whichever way it faces.
  TERRAZZO_LANEWISE uint32_t touching(const Cone& cone) const {
    uint32_t above = 0;
    uint32_t below = 0;
    for (int k = 0; k < 3; ++k) {
      const Floats height = dot(planes[k], cone.axis);
      const Floats reach = lengths[k] * cone.sine + tolerance;
      above |= laneBits(height > reach);
      below |= laneBits(height < -reach);
    }
    return laneBits(mayTouch(cone, center, radius)) & ~(above & below);
  }
};

void binGroup(const BinLens& tables, const MeshDraw& draw, size_t index, int firstSlot, BinLists& lists) {
  const Vec4 ball = draw.packed->bounds.ballOf(index);
  const Floats3 center = inCameraFrame(draw.placement, Vec3(ball));
  const Floats radius = ball.w * draw.placement.stretch +
                        (largestMagnitude(center) + glm::length(draw.placement.offset)) * kPlacementRounding;
  const EdgePlanes edges(draw.placement, draw.packed->groups[index]);
  int firstBin = 0;
  for (const BinLens::Cones& cones : tables.cones()) {
    for (uint32_t near = laneBits(mayTouch({cones.axis, cones.sine, cones.cosine}, center, radius)); near != 0;
         near &= near - 1) {
      const int lane = std::countr_zero(near);
      const int bin = firstBin + lane;
      if (bin >= tables.binCount()) break;
      const Cone cone{inLane(cones.axis, lane), cones.sine[lane], cones.cosine[lane]};
      for (uint32_t rest = edges.touching(cone); rest != 0; rest &= rest - 1) {
        const int slot = firstSlot + std::countr_zero(rest);
        lists.add({slot, slot}, bin % tables.binsAcross(), bin / tables.binsAcross());
      }
    }
    firstBin += kLanes;
  }
}

}  // namespace

void binTrianglesByCones(const Draws& draws, size_t begin, size_t end, BinLists& lists) {
  for (size_t i = begin; i < end; ++i) {
    const VisibleGroup visible = draws.meshes.visible[i];
    binGroup(draws.binLens, draws.meshes.draws[visible.draw], visible.group, static_cast<int>(i * kLanes), lists);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(binTrianglesByCones);

void binTrianglesByCones(const Draws& draws, size_t begin, size_t end, BinLists& lists) {
  HWY_DYNAMIC_DISPATCH(binTrianglesByCones)(draws, begin, end, lists);
}

}  // namespace terrazzo::cpu
#endif
