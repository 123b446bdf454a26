// Converts the rotations and scales of sixteen Gaussians into the covariance factors of their packed group.
#if defined(TERRAZZO_GAUSSIAN_SHAPE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_GAUSSIAN_SHAPE_INL_H
#undef TERRAZZO_GAUSSIAN_SHAPE_INL_H
#else
#define TERRAZZO_GAUSSIAN_SHAPE_INL_H
#endif

#include <numbers>

#include "terrazzo/render/cpu/simd/maths-inl.h"
#include "terrazzo/render/prepared/packed_splats.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

inline constexpr float kLog2E = std::numbers::log2e_v<float>;

TERRAZZO_LANEWISE Floats3 loadVector(const FloatLanes* first) { return {first[0], first[1], first[2]}; }

TERRAZZO_LANEWISE void storeVector(const Floats3& value, FloatLanes* first) {
  store(value.x, first[0]);
  store(value.y, first[1]);
  store(value.z, first[2]);
}

TERRAZZO_LANEWISE Floats largestOf(const Floats3& a) { return max(max(a.x, a.y), a.z); }

TERRAZZO_LANEWISE Floats3 exponentials(const Floats3& a) {
  return {exp2(a.x * kLog2E), exp2(a.y * kLog2E), exp2(a.z * kLog2E)};
}

// The columns of a rotation.
struct Basis {
  Floats3 x, y, z;

  TERRAZZO_LANEWISE explicit Basis(const FloatLanes* quaternion) {
    const Floats w = quaternion[0];
    const Floats3 v = loadVector(quaternion + 1);
    const Floats3 twice = v + v;
    const Floats3 squares = twice * v;
    const Floats3 turns = twice * w;
    const Floats3 pairs(twice.y * v.z, twice.z * v.x, twice.x * v.y);
    x = {1.0F - squares.y - squares.z, pairs.z + turns.z, pairs.y - turns.y};
    y = {pairs.z - turns.z, 1.0F - squares.x - squares.z, pairs.x + turns.x};
    z = {pairs.y + turns.y, pairs.x - turns.x, 1.0F - squares.x - squares.y};
  }

  TERRAZZO_LANEWISE Floats3 toLocal(const Floats3& a) const { return {dot(x, a), dot(y, a), dot(z, a)}; }
  TERRAZZO_LANEWISE Floats3 fromLocal(const Floats3& a) const { return x * a.x + y * a.y + z * a.z; }
};

// Stores the covariance's Cholesky factor, from the rows a, b and c of rotation * scale. Their cross products follow
// from the rotation's own rows, so nothing cancels in a needle. The standard deviations are `size` times `scale`, whose
// largest component is 1.
TERRAZZO_LANEWISE void storeFactor(const Basis& axes, const Floats3& scale, const Floats& size, GaussianGroup& group) {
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
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
