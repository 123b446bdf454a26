// Turns gradients with respect to sixteen Gaussians' covariances into gradients with respect to their scales and
// rotations.
#if defined(TERRAZZO_SHAPE_GRADIENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SHAPE_GRADIENT_INL_H
#undef TERRAZZO_SHAPE_GRADIENT_INL_H
#else
#define TERRAZZO_SHAPE_GRADIENT_INL_H
#endif

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/cpu/project/gaussian_shape-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::splat::HWY_NAMESPACE {

using namespace cpu;
using namespace cpu::HWY_NAMESPACE;

TERRAZZO_LANEWISE Floats3 timesSymmetric(const Floats3& diagonal, const Floats3& others, const Floats3& a) {
  return diagonal * a +
         Floats3(others.z * a.y + others.y * a.z, others.z * a.x + others.x * a.z, others.y * a.x + others.x * a.y);
}

// These gradients are in the Gaussian's own frame.
struct ShapeGradient {
  Floats3 position;
  Floats3 logScale;
  Floats3 rotation;
};

// The normal is along inverse(covariance) * ray. Far outside the picture, where the ray is clamped, this is not exact.
HWY_NOINLINE inline void addThroughNormal(const SplatGradient& gradient, const Basis& axes, const Floats3& logScale,
                                          ShapeGradient& result) {
  const Floats3 ray = axes.toLocal(gradient.gaussian.ray);
  const Floats3 inverse = exponentials((Floats3(min(min(logScale.x, logScale.y), logScale.z)) - logScale) * 2.0F);
  const Floats overLength = inverseSqrt(dot(inverse * ray, inverse * ray) + kTiny);
  const Floats3 normal = inverse * ray * -overLength;
  const Floats3 normalGradient = axes.toLocal(gradient.gaussian.normal);
  const Floats3 across = normalGradient - normal * dot(normal, normalGradient);
  const Floats3 rayGradient = inverse * across * -overLength;
  result.position = result.position + rayGradient * roughInverse(Floats(gradient.depth) + kTiny);
  result.logScale = result.logScale - across * normal * 2.0F;
  result.rotation = result.rotation + cross(normal, across) + cross(rayGradient, ray);
}

TERRAZZO_LANEWISE ShapeGradient shapeGradient(const SplatGradient& gradient, const Basis& axes, const Floats3& logScale,
                                              const Floats3& scale) {
  const Floats3 variance = scale * scale;
  const SplatGradient::Gaussian& own = gradient.gaussian;
  const Floats3 forX = timesSymmetric(own.variances, own.covariances, axes.x);
  const Floats3 forY = timesSymmetric(own.variances, own.covariances, axes.y);
  const Floats3 forZ = timesSymmetric(own.variances, own.covariances, axes.z);
  ShapeGradient result{axes.toLocal(gradient.position),
                       variance * Floats3(dot(axes.x, forX), dot(axes.y, forY), dot(axes.z, forZ)) * 2.0F,
                       Floats3(variance.y - variance.z, variance.z - variance.x, variance.x - variance.y) *
                           Floats3(dot(axes.y, forZ), dot(axes.z, forX), dot(axes.x, forY)) * 2.0F};
  if (own.withNormal) addThroughNormal(gradient, axes, logScale, result);
  return result;
}

}  // namespace terrazzo::train::splat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
