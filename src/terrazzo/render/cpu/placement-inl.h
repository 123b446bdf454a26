#if defined(TERRAZZO_PLACEMENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_PLACEMENT_INL_H
#undef TERRAZZO_PLACEMENT_INL_H
#else
#define TERRAZZO_PLACEMENT_INL_H
#endif

#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

TERRAZZO_LANEWISE Floats3 inCameraFrame(const Placement& placement, const Floats3& point) {
  return transformed(placement.linear, point - placement.pivot) + placement.offset;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
