// Shadows on sixteen points, as reference/shadow.cpp defines them.
#if defined(TERRAZZO_SHADOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SHADOW_INL_H
#undef TERRAZZO_SHADOW_INL_H
#else
#define TERRAZZO_SHADOW_INL_H
#endif

#include "terrazzo/render/cpu/simd/maths-inl.h"
#include "terrazzo/render/prepared/lights.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// In the camera's frame. A lane may hold anything.
struct Receivers {
  Floats3 point;
  Floats3 normal;    // zero for splats
  bool underSplats;  // on a solid mesh
};

// The share of a light that reaches them.
Floats litShare(const ShadowMap& map, const Receivers& receivers);

// What shadows leave of colours that carry their own light.
Floats shadowDimming(const Lights& lights, const Receivers& receivers);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
