// The part of the projection's backward pass that all shapes of splat share: the centre, the SH colour and the loop.
#if defined(TERRAZZO_PROJECT_BACKWARD_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_PROJECT_BACKWARD_INL_H
#undef TERRAZZO_PROJECT_BACKWARD_INL_H
#else
#define TERRAZZO_PROJECT_BACKWARD_INL_H
#endif

#include "terrazzo/render/cpu/backward/backward.h"
#include "terrazzo/render/cpu/project/footprint-inl.h"
#include "terrazzo/render/cpu/simd/placement-inl.h"
#include "terrazzo/render/cpu/simd/sh-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// A group's sums, and its centres in the camera's frame and projected.
struct ShownSplats {
  Floats sums[sum::kTriangleCount];
  Mask shown;  // values computed for the other lanes may be anything, even NaN
  Floats3 center;
  Projected seen;

  TERRAZZO_LANEWISE Floats3 vectorAt(int first) const { return {sums[first], sums[first + 1], sums[first + 2]}; }
};

// The gradients with respect to a group's centres, and to rotating its splats about them, in the camera's frame.
struct RigidGradients {
  Floats3 position;
  Floats3 rotation;
};

// Stores the colour gradient and the SH basis. Returns the gradient with respect to the centre through the view
// direction, in the camera's frame.
TERRAZZO_LANEWISE Floats3 differentiateColor(const SplatDraw& draw, const Floats3& center, const Mask& shown,
                                             const Floats* sums, SplatGradient& gradient) {
  const ShortLanes* sh = draw.packed->shOf(gradient.group);
  const Floats3 direction = onlyWhere(shown, shDirection(draw, center * roughInverse(center.z)));
  const Floats3 color = shColor(sh, draw.dcBasis, direction, draw.shDegree);
  const Floats3 colorGradient(onlyWhere(color.x > 0.0F, sums[sum::kColor]),
                              onlyWhere(color.y > 0.0F, sums[sum::kColor + 1]),
                              onlyWhere(color.z > 0.0F, sums[sum::kColor + 2]));
  store(colorGradient, gradient.color);
  store(draw.dcBasis, gradient.basis[0]);
  if (draw.shDegree == 0) return Floats3(0.0F);

  struct StoreTerm {
    FloatLanes* bases;
    TERRAZZO_LANEWISE void operator()(int coefficient, const Floats& basis) const { store(basis, bases[coefficient]); }
  } storeTerm{gradient.basis.data()};
  forEachShTerm(direction, draw.shDegree, storeTerm);
  Floats basisGradients[kMaxShCoefficients];
  for (int k = 1; k < shCoefficientCount(draw.shDegree); ++k)
    basisGradients[k] = dot(loadCoefficient(sh, k), colorGradient);
  return transformed(glm::transpose(draw.shFromCamera), shDirectionGradient(direction, draw.shDegree, basisGradients)) *
         inverseSqrt(dot(center, center));
}

TERRAZZO_LANEWISE Vec3d totalOf(const Floats3& a) {
  Sum x, y, z;
  x.add(a.x);
  y.add(a.y);
  z.add(a.z);
  return {x.total(), y.total(), z.total()};
}

// Shape has position(packed, group), and differentiate(task, splats, gradient), which returns RigidGradients.
template <class Shape>
TERRAZZO_LANEWISE MotionGradient differentiateGroups(const BackwardTask& task) {
  const SplatDraw& draw = task.draws.splats.draws.back();
  Floats3 turn(0.0F);
  Floats3 shift(0.0F);
  SplatGradient gradient;
  for (size_t i = 0; i < task.groups.size(); ++i) {
    const ShownGroup& next = task.groups[std::min(i + 1, task.groups.size() - 1)];
    gradient.group = task.groups[i].group;
    gradient.nextGroup = next.group;
    prefetchGroup(*draw.packed, next.group, draw.shDegree);

    ShownSplats splats;
    const float* lanes[kLanes];
#pragma GCC unroll 16
    for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = task.groups[i].sums + lane * task.sumCount;
    for (int first = 0; first < task.sumCount; first += 4)
      std::ranges::copy(loadQuads(lanes, first).value, splats.sums + first);
    splats.shown = splats.sums[sum::kWeight] > 0.0F;
    splats.center = inCameraFrame(draw.placement, Shape::position(*draw.packed, gradient.group));
    splats.seen = throughPinhole(splats.center, task.draws.view);

    RigidGradients rigid = Shape::differentiate(task, splats, gradient);
    rigid.position.z = rigid.position.z + splats.sums[sum::kDepth];
    store(rigid.position, gradient.center);
    const Floats3 centerGradient = onlyWhere(
        splats.shown, rigid.position + differentiateColor(draw, splats.center, splats.shown, splats.sums, gradient));
    store(transformed(glm::transpose(draw.placement.linear), centerGradient), gradient.position);
    store(splats.sums[sum::kAbsOpacityGradient], gradient.absOpacityGradient);
    store(splats.sums[sum::kWeight], gradient.weight);
    store(onlyWhere(splats.shown, splats.center.z), gradient.depth);
    turn = turn + onlyWhere(splats.shown, cross(splats.center, rigid.position) + rigid.rotation);
    shift = shift + centerGradient;
    task.learn(gradient);
  }
  return {totalOf(turn), totalOf(shift)};
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
