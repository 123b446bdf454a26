// Declares shadow map lookups for sixteen points, as reference/shadow.cpp defines them.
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

// Points that receive shadows, in the camera's frame. A lane may hold anything.
struct Receivers {
  Floats3 point;
  Floats3 normal;    // zero for splats
  bool underSplats;  // the points are on a solid mesh, so splats cast shadows on them too
};

// Returns the fraction of a light that reaches the points.
Floats litShare(const ShadowMap& map, const Receivers& receivers);

// Returns the factor by which shadows darken splats and unlit meshes.
Floats shadowDimming(const Lights& lights, const Receivers& receivers);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
