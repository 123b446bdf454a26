// From the sums over each splat's pixels to the gradients over its centre, covariance, opacity and colour.
#include <numbers>

#include "terrazzo/render/cpu/backward.h"
#include "terrazzo/render/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project_gaussians_backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/footprint-inl.h"
#include "terrazzo/render/cpu/placement-inl.h"
#include "terrazzo/render/cpu/sh-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr int kSumFloats = sizeof(SplatSums) / sizeof(float);

// The gradients over a splat's centre and covariance on the screen. `xy` is for one of its two places.
struct ScreenGradient {
  Floats x, y, xx, xy, yy;
};

TERRAZZO_LANEWISE ScreenGradient screenGradient(const Footprint& shape, const Quads& first, const Quads& second,
                                                bool antialiased) {
  constexpr float kTwoLn2 = 2 * std::numbers::ln2_v<float>;
  constexpr float kSecond = kTwoLn2 * kTwoLn2 / 2;
  const auto& [g, gp, gq, gpp] = first.value;
  const Floats& gpq = second.value[0];
  const Floats& gqq = second.value[1];
  const auto [a, b, c] = shape.whitening();
  ScreenGradient slope{kTwoLn2 * a * gp, kTwoLn2 * (b * gp + c * gq), kSecond * a * a * gpp,
                       kSecond * a * (b * gpp + c * gpq), kSecond * (b * (b * gpp + 2.0F * c * gpq) + c * c * gqq)};
  if (!antialiased) return slope;

  // The opacity has a factor of sqrt(sharp determinant / determinant).
  const Mask free = shape.antialiasRatio() < kMaxAntialiasRatio;
  const Floats filtered = onlyWhere(free, 0.5F * g / (shape.sharpDeterminant + shape.filterTerm));
  const Floats sharp = onlyWhere(free, 0.5F * g / shape.sharpDeterminant);
  slope.xx = slope.xx + sharp * dot(shape.alongY, shape.alongY) - filtered * shape.yy;
  slope.yy = slope.yy + sharp * dot(shape.alongX, shape.alongX) - filtered * shape.xx;
  slope.xy = slope.xy - (sharp - filtered) * dot(shape.alongX, shape.alongY);
  return slope;
}

TERRAZZO_LANEWISE Floats3 timesFactor(const GaussianGroup& group, const Floats3& a) {
  return {a.x * group.xx, a.x * group.yx + a.y * group.yy, a.x * group.zx + a.y * group.zy + a.z * group.zz};
}

// Stores the gradient over the colour and the basis, and returns that over the centre, in the camera's frame.
TERRAZZO_LANEWISE Floats3 differentiateColor(const GaussianDraw& draw, const Floats3& center, const Mask& shown,
                                             const Quads& sums, GaussianGradient& gradient) {
  const ShortLanes* sh = draw.packed->shOf(gradient.group);
  const Floats3 direction = onlyWhere(shown, shDirection(draw, center * roughInverse(center.z)));
  const Floats3 color = shColor(sh, draw.dcBasis, direction, draw.shDegree);
  const Floats3 byColor(onlyWhere(color.x > 0.0F, sums.value[0]), onlyWhere(color.y > 0.0F, sums.value[1]),
                        onlyWhere(color.z > 0.0F, sums.value[2]));
  store(byColor, gradient.color);
  store(draw.dcBasis, gradient.basis[0]);
  if (draw.shDegree == 0) return Floats3(0.0F);

  struct StoreTerm {
    FloatLanes* bases;
    TERRAZZO_LANEWISE void operator()(int coefficient, const Floats& basis) const { store(basis, bases[coefficient]); }
  } storeTerm{gradient.basis.data()};
  forEachShTerm(direction, draw.shDegree, storeTerm);
  Floats byBasis[kMaxShCoefficients];
  for (int k = 1; k < shCoefficientCount(draw.shDegree); ++k) byBasis[k] = dot(loadCoefficient(sh, k), byColor);
  return transformed(glm::transpose(draw.shFromCamera), shSlope(direction, draw.shDegree, byBasis)) *
         inverseSqrt(dot(center, center));
}

// Adds to `turn` and `shift`, which are the lanes of a MotionGradient.
TERRAZZO_LANEWISE void differentiate(const View& view, const GaussianDraw& draw, const SplatSums* sums,
                                     GaussianGradient& gradient, Floats3& turn, Floats3& shift) {
  const float* lanes[kLanes];
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = &sums->g + lane * kSumFloats;
  const Quads first = loadQuads(lanes, 0);
  const Quads second = loadQuads(lanes, 4);
  const Quads third = loadQuads(lanes, 8);
  const Mask shown = second.value[3] > 0.0F;  // the other lanes may hold anything, even NaN

  const GaussianGroup& group = draw.packed->groups[gradient.group];
  const Floats3 center = inCameraFrame(draw.placement, group.position);
  const Projected seen = throughPinhole(center, view);
  const Footprint shape(group, draw, view, seen);
  const ScreenGradient screen = screenGradient(shape, first, second, draw.packed->antialiased);

  // The screen's covariance is J S transpose(J), where J has the rows `column` and `row`.
  const Floats3 forColumn = shape.column * screen.xx + shape.row * screen.xy;
  const Floats3 forRow = shape.column * screen.xy + shape.row * screen.yy;
  store(onlyWhere(shown, shape.column * forColumn + shape.row * forRow), gradient.variances);
  store(onlyWhere(shown, Floats3(shape.column.y, shape.column.z, shape.column.x) *
                                 Floats3(forColumn.z, forColumn.x, forColumn.y) +
                             Floats3(shape.row.y, shape.row.z, shape.row.x) * Floats3(forRow.z, forRow.x, forRow.y)),
        gradient.covariances);
  const Mat3& linear = draw.placement.linear;
  const Floats3 byColumn =
      transformed(linear, timesFactor(group, shape.alongX * screen.xx + shape.alongY * screen.xy)) * (2 * view.focal.x);
  const Floats3 byRow =
      transformed(linear, timesFactor(group, shape.alongX * screen.xy + shape.alongY * screen.yy)) * (2 * view.focal.y);

  // J's last column follows the centre's slopes only within their limits.
  const Floats nearness = seen.column.x;
  const Floats byX = screen.x * view.focal.x -
                     onlyWhere((seen.x > view.minSlope.x) & (seen.x < view.maxSlope.x), byColumn.z * nearness);
  const Floats byY =
      screen.y * view.focal.y - onlyWhere((seen.y > view.minSlope.y) & (seen.y < view.maxSlope.y), byRow.z * nearness);
  const Floats byScale = dot(byColumn, seen.column) + dot(byRow, seen.row);
  const Floats3 byPlace(byX * nearness, byY * nearness,
                        third.value[3] - (byX * seen.x + byY * seen.y + byScale) * nearness);

  const Floats3 byCenter = onlyWhere(shown, byPlace + differentiateColor(draw, center, shown, third, gradient));
  store(transformed(glm::transpose(linear), byCenter), gradient.position);
  store(first.value[0], gradient.logOpacity);
  store(second.value[2], gradient.strain);
  store(second.value[3], gradient.weight);
  store(onlyWhere(shown, roughInverseSqrt(roughInverseSqrt(shape.sharpDeterminant + shape.filterTerm))), gradient.size);
  store(onlyWhere(shown, center.z), gradient.depth);

  turn = turn + onlyWhere(shown, cross(center, byPlace) - cross(seen.column, byColumn) - cross(seen.row, byRow));
  shift = shift + byCenter;
}

TERRAZZO_LANEWISE Vec3d totalOf(const Floats3& a) {
  Sum x, y, z;
  x.add(a.x);
  y.add(a.y);
  z.add(a.z);
  return {x.total(), y.total(), z.total()};
}

}  // namespace

MotionGradient projectGaussiansBackward(const Draws& draws, std::span<const uint32_t> groups, const SplatSums* sums,
                                        const GaussianLearner& learn) {
  const GaussianDraw& draw = draws.gaussians.draws.back();
  const PackedGaussians& packed = *draw.packed;
  Floats3 turn(0.0F);
  Floats3 shift(0.0F);
  GaussianGradient gradient;
  for (size_t i = 0; i < groups.size(); ++i) {
    const uint32_t next = groups[std::min(i + 1, groups.size() - 1)];
    gradient.group = draws.gaussians.visible[groups[i]].group;
    gradient.nextGroup = draws.gaussians.visible[next].group;
    prefetch(sums + size_t{next} * kLanes, sizeof(SplatSums) * kLanes);
    prefetch(&packed.groups[gradient.nextGroup], sizeof(GaussianGroup));
    prefetch(packed.shOf(gradient.nextGroup), shCoefficientCount(draw.shDegree) * sizeof(ShortLanes) * 3);
    differentiate(draws.view, draw, sums + size_t{groups[i]} * kLanes, gradient, turn, shift);
    learn(gradient);
  }
  return {totalOf(turn), totalOf(shift)};
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(projectGaussiansBackward);

MotionGradient projectGaussiansBackward(const Draws& draws, std::span<const uint32_t> groups, const SplatSums* sums,
                                        const GaussianLearner& learn) {
  return HWY_DYNAMIC_DISPATCH(projectGaussiansBackward)(draws, groups, sums, learn);
}

}  // namespace terrazzo::cpu
#endif
