// The backward pass of projecting Gaussians. It turns the sums over each Gaussian's pixels into gradients with respect
// to its centre, covariance, opacity and colour.
#include <numbers>

#include "terrazzo/render/cpu/backward/backward.h"
#include "terrazzo/render/prepared/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/backward/project_gaussians_backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/backward/project_backward-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// The gradients with respect to a splat's 2D mean and 2D covariance. `xy` is for one of its two occurrences.
struct ScreenGradient {
  Floats x, y, xx, xy, yy;
};

TERRAZZO_LANEWISE ScreenGradient screenGradient(const Footprint& shape, const Floats* moments, bool antialiased) {
  constexpr float kTwoLn2 = 2 * std::numbers::ln2_v<float>;
  constexpr float kSecond = kTwoLn2 * kTwoLn2 / 2;
  const Floats& g = moments[0];
  const Floats& gp = moments[1];
  const Floats& gq = moments[2];
  const Floats& gpp = moments[3];
  const Floats& gpq = moments[4];
  const Floats& gqq = moments[5];
  const auto [a, b, c] = shape.whitening();
  ScreenGradient result{kTwoLn2 * a * gp, kTwoLn2 * (b * gp + c * gq), kSecond * a * a * gpp,
                        kSecond * a * (b * gpp + c * gpq), kSecond * (b * (b * gpp + 2.0F * c * gpq) + c * c * gqq)};
  if (!antialiased) return result;

  // Antialiasing multiplies the opacity by sqrt(unfiltered determinant / filtered determinant).
  const Mask free = shape.antialiasRatio() < kMaxAntialiasRatio;
  const Floats filtered = onlyWhere(free, 0.5F * g / (shape.sharpDeterminant + shape.filterTerm));
  const Floats sharp = onlyWhere(free, 0.5F * g / shape.sharpDeterminant);
  result.xx = result.xx + sharp * dot(shape.alongY, shape.alongY) - filtered * shape.yy;
  result.yy = result.yy + sharp * dot(shape.alongX, shape.alongX) - filtered * shape.xx;
  result.xy = result.xy - (sharp - filtered) * dot(shape.alongX, shape.alongY);
  return result;
}

TERRAZZO_LANEWISE Floats3 timesFactor(const GaussianGroup& group, const Floats3& a) {
  return {a.x * group.xx, a.x * group.yx + a.y * group.yy, a.x * group.zx + a.y * group.zy + a.z * group.zz};
}

struct LearnedGaussians {
  static const Vec3Lanes& position(const PackedSplats& packed, size_t group) {
    return packed.gaussians[group].position;
  }
  static TERRAZZO_LANEWISE RigidGradients differentiate(const BackwardTask& task, const ShownSplats& splats,
                                                        SplatGradient& gradient);
};

TERRAZZO_LANEWISE RigidGradients LearnedGaussians::differentiate(const BackwardTask& task, const ShownSplats& splats,
                                                                 SplatGradient& gradient) {
  const View& view = task.draws.view;
  const SplatDraw& draw = task.draws.splats.draws.back();
  const GaussianGroup& group = draw.packed->gaussians[gradient.group];
  const Mask& shown = splats.shown;
  const Projected& seen = splats.seen;
  const Footprint shape(group, draw, view, seen);
  const ScreenGradient screen = screenGradient(shape, splats.sums + sum::kMoments, draw.packed->antialiased);

  // The 2D covariance is J S transpose(J), where S is the 3D covariance and the Jacobian J has the rows `column` and
  // `row`.
  const Floats3 forColumn = shape.column * screen.xx + shape.row * screen.xy;
  const Floats3 forRow = shape.column * screen.xy + shape.row * screen.yy;
  store(onlyWhere(shown, shape.column * forColumn + shape.row * forRow), gradient.gaussian.variances);
  store(onlyWhere(shown, Floats3(shape.column.y, shape.column.z, shape.column.x) *
                                 Floats3(forColumn.z, forColumn.x, forColumn.y) +
                             Floats3(shape.row.y, shape.row.z, shape.row.x) * Floats3(forRow.z, forRow.x, forRow.y)),
        gradient.gaussian.covariances);
  const Mat3& linear = draw.placement.linear;
  const Floats3 columnGradient =
      transformed(linear, timesFactor(group, shape.alongX * screen.xx + shape.alongY * screen.xy)) * (2 * view.focal.x);
  const Floats3 rowGradient =
      transformed(linear, timesFactor(group, shape.alongX * screen.xy + shape.alongY * screen.yy)) * (2 * view.focal.y);

  // J's last column depends on x/z and y/z only where they are not clamped to the JacobianLimits.
  const Floats nearness = seen.column.x;
  const Floats xGradient = screen.x * view.focal.x - onlyWhere((seen.x > view.minSlope.x) & (seen.x < view.maxSlope.x),
                                                               columnGradient.z * nearness);
  const Floats yGradient = screen.y * view.focal.y -
                           onlyWhere((seen.y > view.minSlope.y) & (seen.y < view.maxSlope.y), rowGradient.z * nearness);
  const Floats scaleGradient = dot(columnGradient, seen.column) + dot(rowGradient, seen.row);

  store(splats.sums[sum::kMoments], gradient.logOpacity);
  store(onlyWhere(shown, roughInverseSqrt(roughInverseSqrt(shape.sharpDeterminant + shape.filterTerm))), gradient.size);
  store(screen.x, gradient.gaussian.mean[0]);
  store(screen.y, gradient.gaussian.mean[1]);
  gradient.gaussian.withNormal = task.sumCount == sum::kGaussianCount;
  if (gradient.gaussian.withNormal) {
    store(splats.sums[sum::kAbsMean], gradient.gaussian.absMean[0]);
    store(splats.sums[sum::kAbsMean + 1], gradient.gaussian.absMean[1]);
    store(transformed(glm::transpose(linear), splats.vectorAt(sum::kGaussianNormal)), gradient.gaussian.normal);
    store(onlyWhere(shown, transformed(glm::transpose(linear), splats.center * nearness)), gradient.gaussian.ray);
  }
  return {Floats3(xGradient, yGradient, -(xGradient * seen.x + yGradient * seen.y + scaleGradient)) * nearness,
          cross(columnGradient, seen.column) + cross(rowGradient, seen.row)};
}

}  // namespace

MotionGradient projectGaussiansBackward(const BackwardTask& task) {
  return differentiateGroups<LearnedGaussians>(task);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(projectGaussiansBackward);

MotionGradient projectGaussiansBackward(const BackwardTask& task) {
  return HWY_DYNAMIC_DISPATCH(projectGaussiansBackward)(task);
}

}  // namespace terrazzo::cpu
#endif
