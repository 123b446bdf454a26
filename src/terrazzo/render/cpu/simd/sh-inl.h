// Evaluates spherical harmonics with the basis of shBasis(), in sixteen directions at a time.
#if defined(TERRAZZO_SH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SH_INL_H
#undef TERRAZZO_SH_INL_H
#else
#define TERRAZZO_SH_INL_H
#endif

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Calls visit(coefficient, basis) for the degrees from 1 to `degree`, which is at least 1.
template <class Visit>
TERRAZZO_LANEWISE void forEachShTerm(const Floats3& direction, int degree, Visit& visit) {
  const auto& [x, y, z] = direction;
  visit(1, -kSh1 * y);
  visit(2, kSh1 * z);
  visit(3, -kSh1 * x);
  if (degree < 2) return;
  const Floats xx = x * x;
  const Floats yy = y * y;
  const Floats zz = z * z;
  const Floats xy = x * y;
  visit(4, kSh21 * xy);
  visit(5, -kSh21 * y * z);
  visit(6, 3 * kSh20 * zz - kSh20);
  visit(7, -kSh21 * x * z);
  visit(8, kSh22 * (xx - yy));
  if (degree < 3) return;
  const Floats tesseral = kSh31 - 5 * kSh31 * zz;
  visit(9, -kSh33 * y * (3.0F * xx - yy));
  visit(10, 2 * kSh32 * xy * z);
  visit(11, tesseral * y);
  visit(12, z * (5 * kSh30 * zz - 3 * kSh30));
  visit(13, tesseral * x);
  visit(14, kSh32 * z * (xx - yy));
  visit(15, -kSh33 * x * (xx - 3.0F * yy));
}

// Returns the gradient of the sum of weights[k] * basis[k] with respect to the direction, tangent to the unit sphere.
TERRAZZO_LANEWISE Floats3 shDirectionGradient(const Floats3& direction, int degree, const Floats* weights) {
  const auto& [x, y, z] = direction;
  const Floats* w = weights;
  Floats3 slope = Floats3(-w[3], -w[1], w[2]) * kSh1;
  if (degree >= 2) {
    slope =
        slope + Floats3(w[4] * y - w[7] * z + w[8] * x, w[4] * x - w[5] * z - w[8] * y, -(w[5] * y + w[7] * x)) * kSh21;
    slope.z = slope.z + 6 * kSh20 * w[6] * z;
  }
  if (degree >= 3) {
    const Floats xy = 2.0F * x * y;
    const Floats difference = x * x - y * y;
    const Floats zz = z * z;
    const Floats tesseral = kSh31 - 5 * kSh31 * zz;
    slope.x = slope.x - 3 * kSh33 * (w[9] * xy + w[15] * difference) + 2 * kSh32 * z * (w[10] * y + w[14] * x) +
              w[13] * tesseral;
    slope.y = slope.y + 3 * kSh33 * (w[15] * xy - w[9] * difference) + 2 * kSh32 * z * (w[10] * x - w[14] * y) +
              w[11] * tesseral;
    slope.z = slope.z + kSh32 * (w[10] * xy + w[14] * difference) - 10 * kSh31 * z * (w[11] * y + w[13] * x) +
              w[12] * (15 * kSh30 * zz - 3 * kSh30);
  }
  return slope - direction * dot(slope, direction);
}

// `sh` holds half floats, by coefficient and then by channel.
TERRAZZO_LANEWISE Floats3 loadCoefficient(const ShortLanes* sh, int coefficient) {
  return {loadHalves(sh[3 * coefficient]), loadHalves(sh[3 * coefficient + 1]), loadHalves(sh[3 * coefficient + 2])};
}

// Returns the SH colour, not yet clamped. `direction` is not read at degree 0.
TERRAZZO_LANEWISE Floats3 shColor(const ShortLanes* sh, float dcBasis, const Floats3& direction, int degree) {
  struct AddTerm {
    const ShortLanes* sh;
    Floats3 color;
    TERRAZZO_LANEWISE void operator()(int coefficient, const Floats& basis) {
      color = color + loadCoefficient(sh, coefficient) * basis;
    }
  } add{sh, Floats3(0.5F)};
  add(0, dcBasis);
  if (degree > 0) forEachShTerm(direction, degree, add);
  return add.color;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
