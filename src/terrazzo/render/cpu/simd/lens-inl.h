// Projects sixteen points through a lens, with Jacobians, as core/optics.h and reference/linearized.cpp define it.
#if defined(TERRAZZO_LENS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_LENS_INL_H
#undef TERRAZZO_LENS_INL_H
#else
#define TERRAZZO_LENS_INL_H
#endif

#include <hwy/contrib/math/math-inl.h>

#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

struct Projected {
  Floats x;  // in the lens plane, distorted
  Floats y;
  Floats depth;
  Floats3 column;  // the rows of the Jacobian: the gradients of x and of y
  Floats3 row;
};

TERRAZZO_LANEWISE Projected throughPinhole(const Floats3& point, const View& view) {
  const Floats nearness = 1.0F / point.z;
  const Floats x = point.x * nearness;
  const Floats y = point.y * nearness;
  return {x,
          y,
          point.z,
          {nearness, 0.0F, -nearness * clamp(x, view.minSlope.x, view.maxSlope.x)},
          {0.0F, nearness, -nearness * clamp(y, view.minSlope.y, view.maxSlope.y)}};
}

inline HWY_NOINLINE Floats atan2(const Floats& y, const Floats& x) {
  constexpr auto kHalfTurn = static_cast<float>(std::numbers::pi);
  Floats angle = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), kTiny);
  TERRAZZO_EACH_PART angle.part[i] = hn::Atan(kFloat, angle.part[i]);
  angle = select(abs(y) > abs(x), kHalfTurn / 2 - angle, angle);
  angle = select(x < 0.0F, kHalfTurn - angle, angle);
  return select(y < 0.0F, -angle, angle);
}

// A point's cylindrical coordinates around an axis, from which the fisheye and the panorama both start.
struct AroundAxis {
  Floats first;  // the unit direction away from the axis
  Floats second;
  Floats radius;         // the distance from the axis
  Floats clampedRadius;  // the radius, clamped away from the pole by kPoleClearance
  Floats inverseSquare;  // 1 / the squared distance from the camera, at that radius

  TERRAZZO_LANEWISE AroundAxis(const Floats& a, const Floats& b, const Floats& along, const Floats& distance)
      : radius(sqrt(a * a + b * b)), clampedRadius(max(radius, distance * kPoleClearance)) {
    first = select(radius > 0.0F, a / radius, 1.0F);
    second = onlyWhere(radius > 0.0F, b / radius);
    inverseSquare = 1.0F / (clampedRadius * clampedRadius + along * along);
  }
};

TERRAZZO_LANEWISE Projected throughFisheye(const Floats3& point) {
  const Floats distance = sqrt(dot(point, point));
  const AroundAxis at(point.x, point.y, point.z, distance);
  const Floats angle = atan2(at.radius, point.z);
  const Floats3 outwards = Floats3(at.first * point.z, at.second * point.z, -at.clampedRadius) * at.inverseSquare;
  const Floats3 around = Floats3(-at.second, at.first, 0.0F) * (atan2(at.clampedRadius, point.z) / at.clampedRadius);
  return {at.first * angle, at.second * angle, distance, outwards * at.first - around * at.second,
          outwards * at.second + around * at.first};
}

TERRAZZO_LANEWISE Projected throughPanorama(const Floats3& point) {
  const Floats distance = sqrt(dot(point, point));
  const AroundAxis at(point.z, point.x, point.y, distance);
  return {atan2(point.x, point.z), atan2(point.y, at.radius), distance,
          Floats3(at.first, 0.0F, -at.second) * (1.0F / at.clampedRadius),
          Floats3(-point.y * at.second, at.clampedRadius, -point.y * at.first) * at.inverseSquare};
}

// Evaluates 1 + terms[0] s + terms[1] s^2 + ..., and its derivative.
TERRAZZO_LANEWISE void series(std::span<const double> terms, const Floats& s, Floats& value, Floats& slope) {
  value = slope = 0.0F;
  for (size_t k = terms.size(); k > 0; --k) {
    slope = slope * s + static_cast<float>(terms[k - 1] * static_cast<double>(k));
    value = (value + static_cast<float>(terms[k - 1])) * s;
  }
  value = value + 1.0F;
}

TERRAZZO_LANEWISE void distort(const View& view, Projected& p) {
  const Lens& lens = view.lens;
  const Floats beyond = max(sqrt(p.x * p.x + p.y * p.y) / view.trustedRadius, 1.0F);
  const Floats u = p.x / beyond;
  const Floats v = p.y / beyond;
  if (lens.projection == Projection::Pinhole) {
    p.column.z = -u * p.column.x;
    p.row.z = -v * p.row.y;
  }
  const Floats s = u * u + v * v;
  Floats above, aboveSlope, below, belowSlope;
  series(lens.radial, s, above, aboveSlope);
  series(lens.divisor, s, below, belowSlope);
  const Floats gain = above / below;
  const Floats gainSlope = (aboveSlope - gain * belowSlope) / below;
  const Vec2 t(lens.tangential[0], lens.tangential[1]);
  const Vec4 prism(lens.prism[0], lens.prism[1], lens.prism[2], lens.prism[3]);
  const Floats common = gain + 2.0F * (t.x * v + t.y * u);
  p.x = (u * common + (t.y + prism.x + prism.y * s) * s) * beyond;
  p.y = (v * common + (t.x + prism.z + prism.w * s) * s) * beyond;

  // The derivatives of x and y with respect to s give the Jacobian, by the chain rule.
  const Floats xSlope = 2.0F * (u * gainSlope + t.y + prism.x + 2 * prism.y * s);
  const Floats ySlope = 2.0F * (v * gainSlope + t.x + prism.z + 2 * prism.w * s);
  const Floats3 column = p.column * (common + (xSlope + 2 * t.y) * u) + p.row * (xSlope * v + 2 * t.x * u);
  p.row = p.column * (ySlope * u + 2 * t.y * v) + p.row * (common + (ySlope + 2 * t.x) * v);
  p.column = column;
}

inline HWY_NOINLINE Projected throughLens(const Floats3& point, const View& view) {
  if (view.parallel) return {point.x, point.y, point.z, Vec3(1, 0, 0), Vec3(0, 1, 0)};
  if (view.lens.projection == Projection::Equirectangular) return throughPanorama(point);
  Projected projected =
      view.lens.projection == Projection::Fisheye ? throughFisheye(point) : throughPinhole(point, view);
  if (std::isfinite(view.trustedRadius)) distort(view, projected);
  return projected;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
