// The shape of sixteen Gaussians on the screen, which the projection and its backward pass both work out.
#if defined(TERRAZZO_FOOTPRINT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_FOOTPRINT_INL_H
#undef TERRAZZO_FOOTPRINT_INL_H
#else
#define TERRAZZO_FOOTPRINT_INL_H
#endif

#include "terrazzo/render/cpu/simd/lens-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

inline constexpr float kMaxVariance = 1e36F;
inline constexpr float kMaxAntialiasRatio = 1 / (kMinAntialiasFactor * kMinAntialiasFactor);

struct Footprint {
  Floats3 column;  // the gradients of the pixel's coordinates, in the model
  Floats3 row;
  Floats3 alongX;  // how each of the two moves along each column of the group's factor
  Floats3 alongY;
  Floats3 across;
  Floats sharpDeterminant;  // without the filter; as a sum of squares, which keeps long needles thin
  Floats xx;                // with the filter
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

  // The square of what anti-aliasing divides the opacity by, before its limit.
  TERRAZZO_LANEWISE Floats antialiasRatio() const { return 1.0F + filterTerm / sharpDeterminant; }

  // The a, b and c of a ProjectedSplat.
  TERRAZZO_LANEWISE Floats3 whitening() const {
    const Floats inverseYy = 1.0F / yy;
    const Floats a = inverseSqrt(min((sharpDeterminant + filterTerm) * inverseYy, kMaxVariance) * (1 / kHalfLog2E));
    return {a, -a * dot(alongX, alongY) * inverseYy, inverseSqrt(yy * (1 / kHalfLog2E))};
  }
};

// From the camera to a splat, in the frame of its SH.
TERRAZZO_LANEWISE Floats3 shDirection(const SplatDraw& draw, const Floats3& sight) {
  return transformed(draw.shFromCamera, sight * roughInverseSqrt(dot(sight, sight)));
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
