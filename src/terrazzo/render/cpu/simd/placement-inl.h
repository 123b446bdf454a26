// Transforms sixteen points into the camera's frame, and prefetches packed groups of splats.
#if defined(TERRAZZO_PLACEMENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_PLACEMENT_INL_H
#undef TERRAZZO_PLACEMENT_INL_H
#else
#define TERRAZZO_PLACEMENT_INL_H
#endif

#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

TERRAZZO_LANEWISE Floats3 inCameraFrame(const ModelPlacement& placement, const Floats3& point) {
  return transformed(placement.linear, point - placement.pivot) + placement.offset;
}

TERRAZZO_LANEWISE void prefetchGroup(const PackedSplats& packed, size_t group, int shDegree) {
  if (packed.shape == SplatShape::Gaussian) {
    prefetch(&packed.gaussians[group], sizeof(GaussianGroup));
  } else {
    prefetch(&packed.triangles[group], sizeof(TriangleSplatGroup));
  }
  prefetch(packed.shOf(group), shCoefficientCount(shDegree) * sizeof(ShortLanes) * 3);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
