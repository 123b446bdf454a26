// The 2D covariance of sixteen Gaussians (the EWA projection), which the forward and backward passes both compute.
#if defined(TERRAZZO_FOOTPRINT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_FOOTPRINT_INL_H
#undef TERRAZZO_FOOTPRINT_INL_H
#else
#define TERRAZZO_FOOTPRINT_INL_H
#endif

#include "terrazzo/render/cpu/simd/lens-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

inline constexpr float kMaxAntialiasRatio = 1 / (kMinAntialiasFactor * kMinAntialiasFactor);

struct Footprint {
  Floats3 column;  // the rows of the projection's Jacobian, from model space to pixels
  Floats3 row;
  Floats3 alongX;  // each of those rows times the covariance's factor F
  Floats3 alongY;
  Floats3 across;
  Floats sharpDeterminant;  // without the low-pass filter; a sum of squares, which keeps long needles thin
  Floats xx;                // the variances, with the filter
  Floats yy;
  Floats filterTerm;  // what the filter adds to the determinant

  TERRAZZO_LANEWISE Footprint(const GaussianGroup& group, const SplatDraw& draw, const View& view,
                              const Projected& seen)
      : column(transformed(glm::transpose(draw.placement.linear), seen.column * (view.focal.x * draw.splatScale))),
        row(transformed(glm::transpose(draw.placement.linear), seen.row * (view.focal.y * draw.splatScale))),
        alongX(alongFactor(group, column)),
        alongY(alongFactor(group, row)),
        across(cross(alongX, alongY)),
        sharpDeterminant(dot(across, across)),
        xx(dot(alongX, alongX) + draw.filterVariance),
        yy(dot(alongY, alongY) + draw.filterVariance),
        filterTerm(draw.filterVariance * (xx + yy - draw.filterVariance)) {}

  TERRAZZO_LANEWISE static Floats3 alongFactor(const GaussianGroup& group, const Floats3& a) {
    return {a.x * group.xx + a.y * group.yx + a.z * group.zx, a.y * group.yy + a.z * group.zy, a.z * group.zz};
  }

  // Returns the square of the factor by which antialiasing divides the opacity, before clamping.
  TERRAZZO_LANEWISE Floats antialiasRatio() const { return 1.0F + filterTerm / sharpDeterminant; }

  // Returns the conic in factored form: the a, b and c of a ProjectedSplat.
  TERRAZZO_LANEWISE Floats3 whitening() const {
    const Floats inverseYy = 1.0F / yy;
    const Floats a = inverseSqrt(min((sharpDeterminant + filterTerm) * inverseYy, kMaxVariance) * (1 / kHalfLog2E));
    return {a, -a * dot(alongX, alongY) * inverseYy, inverseSqrt(yy * (1 / kHalfLog2E))};
  }
};

// Returns the direction from the camera to a splat, in the frame of its SH.
TERRAZZO_LANEWISE Floats3 shDirection(const SplatDraw& draw, const Floats3& sight) {
  return transformed(draw.shFromCamera, sight * roughInverseSqrt(dot(sight, sight)));
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
