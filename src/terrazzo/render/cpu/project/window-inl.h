// The screen-space window function of sixteen triangle splats, which the forward and backward passes both compute.
#if defined(TERRAZZO_WINDOW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_WINDOW_INL_H
#undef TERRAZZO_WINDOW_INL_H
#else
#define TERRAZZO_WINDOW_INL_H
#endif

#include "terrazzo/render/cpu/project/projected_splats.h"
#include "terrazzo/render/cpu/simd/lens-inl.h"
#include "terrazzo/render/prepared/pixel.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// The vectors from a triangle's centroid to its corners; see TriangleSplatGroup.
template <class Vector>
struct Arms {
  Vector to[3];

  TERRAZZO_LANEWISE Arms(const Vector& first, const Vector& second)
      : to{first, second * kHalfRoot3 - first * 0.5F, second * -kHalfRoot3 - first * 0.5F} {}
};

// The antialiasing filter, which widens thin triangles. A triangle is the image of an equilateral one under a scaled
// rotation plus a scaled reflection. The sum and the difference of the two scales are the semi-axes of the ellipse
// through its corners, so the filter needs no eigenvectors.
struct Widening {
  Floats2 center;
  Floats2 turn;
  Floats2 mirror;
  Floats turnScale;
  Floats mirrorScale;
  Floats major;
  Floats minor;  // negative if the corners run the other way round
  Floats wideMajor;
  Floats wideMinor;
  Floats turnGain;
  Floats mirrorGain;

  Widening() = default;
  TERRAZZO_LANEWISE explicit Widening(const Floats2 (&corners)[3])
      : center((corners[0] + corners[1] + corners[2]) * (1 / 3.0F)) {
    const Floats2 first = corners[0] - center;
    const Floats2 second = (corners[1] - corners[2]) * (0.5F / kHalfRoot3);
    turn = Floats2{first.x + second.y, first.y - second.x} * 0.5F;
    mirror = first - turn;
    const Floats overTurn = inverseSqrt(dot(turn, turn) + kLeastSquare);
    const Floats overMirror = inverseSqrt(dot(mirror, mirror) + kLeastSquare);
    turnScale = (dot(turn, turn) + kLeastSquare) * overTurn;
    mirrorScale = (dot(mirror, mirror) + kLeastSquare) * overMirror;
    major = turnScale + mirrorScale;
    minor = (first.x * second.y - first.y * second.x) / major;
    wideMajor = max(major, kMinTriangleRadius);
    wideMinor = select(minor < 0.0F, min(minor, -kMinTriangleRadius), max(minor, kMinTriangleRadius));
    turnGain = 1.0F + ((wideMajor - major) + (wideMinor - minor)) * 0.5F * overTurn;
    mirrorGain = 1.0F + ((wideMajor - major) - (wideMinor - minor)) * 0.5F * overMirror;
  }

  TERRAZZO_LANEWISE Arms<Floats2> wideArms() const {
    const Floats2 a = turn * turnGain;
    const Floats2 b = mirror * mirrorGain;
    return {a + b, {b.y - a.y, a.x - b.x}};
  }
};

// A projected and filtered triangle. Edge k lies opposite corner k.
struct Window {
  Arms<Floats3> arms;  // in the camera's frame
  Floats nearestDepth;
  Widening filter;
  Floats2 incenter;    // in pixels from the projected centroid
  Floats2 corners[3];  // from the incentre
  Floats2 directions[3];
  Floats lengths[3];
  Floats perimeter;
  Floats overInradius;  // with the sign of filter.minor
  Floats keptOpacity;   // the area before the filter, divided by the area after it

  TERRAZZO_LANEWISE Window(const TriangleSplatGroup& group, const SplatDraw& draw, const View& view,
                           const Projected& seen)
      : arms(transformed(draw.placement.linear * draw.splatScale, group.first),
             transformed(draw.placement.linear * draw.splatScale, group.second)),
        nearestDepth(seen.depth) {
    Floats2 sharp[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      const Floats3& arm = arms.to[k];
      if (HWY_UNLIKELY(view.parallel || view.curved)) {
        sharp[k] = {dot(seen.column, arm) * view.focal.x, dot(seen.row, arm) * view.focal.y};
      } else {
        nearestDepth = min(nearestDepth, seen.depth + arm.z);
        sharp[k] = Floats2{(arm.x - seen.x * arm.z) * view.focal.x, (arm.y - seen.y * arm.z) * view.focal.y} *
                   (1.0F / (seen.depth + arm.z));
      }
    }
    filter = Widening(sharp);
    const Arms<Floats2> wide = filter.wideArms();
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      const Floats2 edge = wide.to[(k + 2) % 3] - wide.to[(k + 1) % 3];
      directions[k] = edge * inverseSqrt(dot(edge, edge));
      lengths[k] = dot(edge, directions[k]);
    }
    perimeter = lengths[0] + lengths[1] + lengths[2];
    const Floats2 offset =
        (wide.to[0] * lengths[0] + wide.to[1] * lengths[1] + wide.to[2] * lengths[2]) * (1.0F / perimeter);
    incenter = filter.center + offset;
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) corners[k] = wide.to[k] - offset;
    const Floats overEllipse = 1.0F / (filter.wideMajor * filter.wideMinor);
    overInradius = perimeter * overEllipse * (1 / (3 * kHalfRoot3));
    keptOpacity = abs(filter.major * filter.minor * overEllipse);
  }

  // Returns an edge's x and y for a ProjectedWindow.
  TERRAZZO_LANEWISE Floats2 slope(int edge) const {
    return Floats2{-directions[edge].y, directions[edge].x} * overInradius;
  }
};

// Returns the scale about the incentre that bounds the part of a triangle above kMinSplatAlpha. It errs on the large
// side.
TERRAZZO_LANEWISE Floats shownScale(const Floats& log2Opacity, const Floats& sigma) {
  return 1.0005F - exp2(clamp((kLog2MinAlpha - log2Opacity) * roughInverse(sigma), -20.0F, 0.0F));
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
