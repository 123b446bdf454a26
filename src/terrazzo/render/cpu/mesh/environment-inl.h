// Declares the lookups of light probes and of the picture behind glass, as reference/environment.h does.
#if defined(TERRAZZO_ENVIRONMENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_ENVIRONMENT_INL_H
#undef TERRAZZO_ENVIRONMENT_INL_H
#else
#define TERRAZZO_ENVIRONMENT_INL_H
#endif

#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/shadow/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// How some receivers take the light from all around them.
struct SurroundingLight {
  const LightProbe* probe;  // may be null
  Floats3 sight;
  Floats roughness;
  Floats open;  // the share that is not occluded
  Floats3 diffuse;
  Floats3 glossy;
};

// Adds the light of the environment to `diffuse` and `glossy`, for each of `batch`.
void addEnvironmentLight(const Lights& lights, std::span<const Receivers> batch, SurroundingLight* around);

// The draw must refract.
Floats3 refractedLight(const View& view, const MeshDraw& draw, const Receivers& receivers, const Floats3& sight,
                       const Floats& roughness);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
