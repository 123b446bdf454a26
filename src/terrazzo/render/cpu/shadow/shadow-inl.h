// Declares the lookups of shadow maps and ambient occlusion for batches of points, as reference/shadow.h does for one.
#if defined(TERRAZZO_SHADOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SHADOW_INL_H
#undef TERRAZZO_SHADOW_INL_H
#else
#define TERRAZZO_SHADOW_INL_H
#endif

#include <span>

#include "terrazzo/render/cpu/simd/maths-inl.h"
#include "terrazzo/render/prepared/lights.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Points that receive shadows, in the camera's frame. The other lanes may hold anything, and get any finite result.
struct Receivers {
  Floats3 point;
  Floats3 normal;
  ReceiverKind kind;
  uint32_t lanes;
};

// A lookup is one long dependency chain with branches along it. So it takes up to this many vectors, and each of its
// steps is a short loop over them, whose iterations the processor overlaps.
inline constexpr size_t kLightingBatch = 16;

// Each of these writes one result for each of `batch`.
void litShare(const LightShadow& shadow, std::span<const Receivers> batch, Floats* lit);
void ambientDimming(const Lights& lights, std::span<const Receivers> batch, Floats* left);
void shadowDimming(const Lights& lights, std::span<const Receivers> batch, Floats* left);

TERRAZZO_LANEWISE Floats shadowDimming(const Lights& lights, const Receivers& receivers) {
  Floats left;
  shadowDimming(lights, {&receivers, 1}, &left);
  return left;
}

// The way from a lamp to some points.
struct LampRays {
  Floats3 direction;
  Floats inverseDistance;
  Floats window;  // see reference::lampWindow()

  TERRAZZO_LANEWISE LampRays(const Lights::Point& light, const Floats3& point) {
    const Floats3 offset = point - Vec3(light.position);
    const Floats squaredDistance = dot(offset, offset) + kTiny;
    inverseDistance = inverseSqrt(squaredDistance);
    direction = offset * inverseDistance;
    const Floats reached = squaredDistance * static_cast<float>(light.inverseRange * light.inverseRange);
    const Floats cone = clamp(dot(direction, Vec3(light.coneAxis)) + static_cast<float>(light.coneOffset), 0.0F, 1.0F);
    window = max(1.0F - reached * reached, 0.0F) * cone * cone;
  }
};

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
