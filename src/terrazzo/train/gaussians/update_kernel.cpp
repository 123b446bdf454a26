#include "terrazzo/train/gaussians/update.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/gaussians/update_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/train/splats/adam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::gaussian::HWY_NAMESPACE {
namespace {

using namespace splat;
using namespace splat::HWY_NAMESPACE;

TERRAZZO_LANEWISE Floats3 timesSymmetric(const Floats3& diagonal, const Floats3& others, const Floats3& a) {
  return diagonal * a +
         Floats3(others.z * a.y + others.y * a.z, others.z * a.x + others.x * a.z, others.y * a.x + others.x * a.y);
}

// In a Gaussian's own frame.
struct ShapeGradient {
  Floats3 position;
  Floats3 logScale;
  Floats3 turn;
};

// The normal is along inverse(covariance) * ray. Far outside the picture, where the ray is clamped, this is not exact.
HWY_NOINLINE void addThroughNormal(const SplatGradient& gradient, const Basis& axes, const Floats3& logScale,
                                   ShapeGradient& by) {
  const Floats3 ray = axes.toLocal(gradient.gaussian.ray);
  const Floats3 inverse = exponentials((Floats3(min(min(logScale.x, logScale.y), logScale.z)) - logScale) * 2.0F);
  const Floats overLength = inverseSqrt(dot(inverse * ray, inverse * ray) + kTiny);
  const Floats3 normal = inverse * ray * -overLength;
  const Floats3 byNormal = axes.toLocal(gradient.gaussian.normal);
  const Floats3 across = byNormal - normal * dot(normal, byNormal);
  const Floats3 byRay = inverse * across * -overLength;
  by.position = by.position + byRay * roughInverse(Floats(gradient.depth) + kTiny);
  by.logScale = by.logScale - across * normal * 2.0F;
  by.turn = by.turn + cross(normal, across) + cross(byRay, ray);
}

TERRAZZO_LANEWISE void updateShape(const SplatGradient& gradient, const Rates& rates, Adam& adam, FloatLanes* row) {
  const Basis axes(row + kRotation);
  const Floats3 logScale = loadVector(row + kLogScale);
  const Floats3 scale = exponentials(logScale);
  const Floats3 variance = scale * scale;
  const SplatGradient::Gaussian& own = gradient.gaussian;
  const Floats3 forX = timesSymmetric(own.variances, own.covariances, axes.x);
  const Floats3 forY = timesSymmetric(own.variances, own.covariances, axes.y);
  const Floats3 forZ = timesSymmetric(own.variances, own.covariances, axes.z);
  ShapeGradient by{axes.toLocal(gradient.position),
                   variance * Floats3(dot(axes.x, forX), dot(axes.y, forY), dot(axes.z, forZ)) * 2.0F,
                   Floats3(variance.y - variance.z, variance.z - variance.x, variance.x - variance.y) *
                       Floats3(dot(axes.y, forZ), dot(axes.z, forX), dot(axes.x, forY)) * 2.0F};
  if (own.withNormal) addThroughNormal(gradient, axes, logScale, by);

  move(by.position, gradient.depth, axes, scale, rates, adam, row);
  const Floats3 grown = min(logScale + adam.step(kGrow, by.logScale) * rates.grow, rates.maxLogScale);
  storeVector(max(grown, max(largestOf(grown) - kMaxLogAspect, rates.minLogScale)), row + kLogScale);
  turn(by.turn, rates, adam, row);
}

// Not inlined, so that its two callers round alike.
HWY_NOINLINE void packShape(const LaneTable& table, size_t index, PackedSplats& packed) {
  const FloatLanes* row = table.group(index);
  GaussianGroup& group = packed.gaussians[index];

  // The Cholesky factor, from the rows a, b and c of rotation * scale. Their cross products follow from the rotation's
  // own rows, so nothing cancels in a needle.
  const Basis axes(row + kRotation);
  const Floats3 logScale = loadVector(row + kLogScale);
  const Floats size = exp2(largestOf(logScale) * kLog2E);
  const Floats3 scale = exponentials(logScale - Floats3(largestOf(logScale)));
  const Floats3 areas(scale.y * scale.z, scale.z * scale.x, scale.x * scale.y);
  const Floats3 second(axes.x.y, axes.y.y, axes.z.y);
  const Floats3 third(axes.x.z, axes.y.z, axes.z.z);
  const Floats3 a = Floats3(axes.x.x, axes.y.x, axes.z.x) * scale;
  const Floats3 ab = third * areas;
  const Floats overA = inverseSqrt(dot(a, a)) * size;
  const Floats overAb = inverseSqrt(dot(ab, ab));
  store(dot(a, a) * overA, group.xx);
  store(dot(a, second * scale) * overA, group.yx);
  store(dot(a, third * scale) * overA, group.zx);
  store(dot(ab, ab) * overAb * overA, group.yy);
  store(-dot(ab, second * areas) * overAb * overA, group.zy);
  store(areas.x * scale.x * overAb * size, group.zz);
  packPlaces(table, index, kGaussianReach * size, group, packed.bounds);
}

}  // namespace

void update(const SplatGradient& gradient, const Rates& rates, LaneTable& table, PackedSplats& packed) {
  prefetch(table.group(gradient.nextGroup), columnCount(kSh, rates.shDegree) * sizeof(FloatLanes));
  FloatLanes* row = table.group(gradient.group);
  Adam adam(row, gradient, rates);
  updateShape(gradient, rates, adam, row);
  fade(gradient.logOpacity, rates, adam, row);
  tint(gradient, rates, adam, row, kSh, packed);
  noteForGrowth(gradient, rates, row);
  packShape(table, gradient.group, packed);
}

void pack(const LaneTable& table, size_t group, PackedSplats& packed) {
  packShape(table, group, packed);
  packSh(table, group, kSh, packed);
}

}  // namespace terrazzo::train::gaussian::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train::gaussian {

HWY_EXPORT(update);
HWY_EXPORT(pack);

void update(const cpu::SplatGradient& gradient, const splat::Rates& rates, LaneTable& table,
            cpu::PackedSplats& packed) {
  HWY_DYNAMIC_DISPATCH(update)(gradient, rates, table, packed);
}

void pack(const LaneTable& table, size_t group, cpu::PackedSplats& packed) {
  HWY_DYNAMIC_DISPATCH(pack)(table, group, packed);
}

}  // namespace terrazzo::train::gaussian
#endif
