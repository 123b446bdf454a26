// The backward pass of projecting triangle splats. It turns the sums over each triangle's pixels into gradients with
// respect to its corners, sigma, opacity and colour.
#include <numbers>

#include "terrazzo/render/cpu/backward/backward.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/backward/project_windows_backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/backward/project_backward-inl.h"
#include "terrazzo/render/cpu/project/window-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// The gradients with respect to the two vectors that Arms are made from.
template <class Vector>
struct ArmsGradient {
  Vector first;
  Vector second;

  TERRAZZO_LANEWISE explicit ArmsGradient(const Vector (&byCorner)[3])
      : first(byCorner[0] - (byCorner[1] + byCorner[2]) * 0.5F), second((byCorner[1] - byCorner[2]) * kHalfRoot3) {}
};

// An inset is the opposite corner's barycentric weight, times the perimeter, over the edge's length.
TERRAZZO_LANEWISE void differentiateWindow(const Window& window, const Floats* edgeSums, const Floats& sigma,
                                           const Floats& g, Floats2 (&byCorner)[3]) {
  const Floats overPerimeter = 1.0F / window.perimeter;
  Floats2 stretch[3];
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k)
    stretch[k] = window.directions[k] * (g * overPerimeter - edgeSums[4 * k] / window.lengths[k]);
#pragma GCC unroll 3
  for (int j = 0; j < 3; ++j) {
    const Floats2 inwards =
        window.slope(0) * edgeSums[j] + window.slope(1) * edgeSums[3 + j] + window.slope(2) * edgeSums[6 + j];
    byCorner[j] = (stretch[(j + 1) % 3] - stretch[(j + 2) % 3] - inwards * (window.lengths[j] * overPerimeter)) * sigma;
  }
}

// Backpropagates through the antialiasing filter, from the widened corners to the original ones. Along a widened axis,
// size changes only the opacity.
TERRAZZO_LANEWISE void differentiateFilter(const Widening& filter, const Floats& g, Floats2 (&byCorner)[3]) {
  const Floats2 byCenter = (byCorner[0] + byCorner[1] + byCorner[2]) * (1 / 3.0F);
  const auto [first, second] = ArmsGradient(byCorner);
  const Floats2 byWideTurn{first.x + second.y, first.y - second.x};
  const Floats2 byWideMirror{first.x - second.y, first.y + second.x};
  const Floats2 turn = filter.turn * (1.0F / filter.turnScale);
  const Floats2 mirror = filter.mirror * (1.0F / filter.mirrorScale);
  const Floats alongTurn = dot(byWideTurn, turn);
  const Floats alongMirror = dot(byWideMirror, mirror);
  const Floats byMajor = select(filter.major > kMinTriangleRadius, (alongTurn + alongMirror) * 0.5F, g / filter.major);
  const Floats byMinor =
      select(abs(filter.minor) > kMinTriangleRadius, (alongTurn - alongMirror) * 0.5F, g / filter.minor);
  const Floats2 byTurn = byWideTurn * filter.turnGain + turn * (byMajor + byMinor - alongTurn * filter.turnGain);
  const Floats2 byMirror =
      byWideMirror * filter.mirrorGain + mirror * (byMajor - byMinor - alongMirror * filter.mirrorGain);
  const Arms<Floats2> arms(byTurn + byMirror, {byMirror.y - byTurn.y, byTurn.x - byMirror.x});
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) byCorner[k] = byCenter + arms.to[k] * (1 / 3.0F);
}

// `normalGradient` and `cornerGradients` are in the camera's frame.
TERRAZZO_LANEWISE Pulls storeArms(const SplatDraw& draw, const ShownSplats& splats, const Window& window,
                                  const Floats3 (&byCorner)[3], const Floats3& byNormal, SplatGradient& gradient) {
  const Floats3(&arms)[3] = window.arms.to;
  const Floats3 first = arms[0] * splats.seen.column.x;  // divided by the depth, to be free of units
  const Floats3 second = (arms[1] - arms[2]) * (splats.seen.column.x * (0.5F / kHalfRoot3));
  const Floats3 across = cross(first, second);
  const Floats overLength = inverseSqrt(dot(across, across) + kTiny);
  const Floats3 normal = across * overLength;
  const Floats3 byAcross = (byNormal - normal * dot(normal, byNormal)) *
                           (select(dot(normal, splats.center) > 0.0F, -overLength, overLength) * splats.seen.column.x);
  const ArmsGradient byArms(byCorner);
  const Mat3 toModel = glm::transpose(draw.placement.linear);
  store(onlyWhere(splats.shown, transformed(toModel, byArms.first + cross(second, byAcross))), gradient.triangle.first);
  store(onlyWhere(splats.shown, transformed(toModel, byArms.second + cross(byAcross, first))),
        gradient.triangle.second);

  constexpr float kDeviationByRadius = 0.35355F;
  const Widening& filter = window.filter;
  store(onlyWhere(splats.shown, kDeviationByRadius * roughSqrt(abs(filter.wideMajor * filter.wideMinor))),
        gradient.size);
  store(onlyWhere(splats.shown, 1.5F * kHalfRoot3 * abs(filter.major * filter.minor)), gradient.triangle.area);
  return {byCorner[0] + byCorner[1] + byCorner[2],
          cross(arms[0], byCorner[0]) + cross(arms[1], byCorner[1]) + cross(arms[2], byCorner[2])};
}

struct LearnedTriangles {
  static const Vec3Lanes& position(const PackedSplats& packed, size_t group) {
    return packed.triangles[group].position;
  }
};

struct SoftTriangles : LearnedTriangles {
  static TERRAZZO_LANEWISE Pulls differentiate(const BackwardTask& task, const ShownSplats& splats,
                                               SplatGradient& gradient) {
    const View& view = task.draws.view;
    const SplatDraw& draw = task.draws.splats.draws.back();
    const TriangleSplatGroup& group = draw.packed->triangles[gradient.group];
    const Window window(group, draw, view, splats.seen);
    const Floats* edgeSums = splats.sums + sum::kEdges;
    const Floats g = edgeSums[0] + edgeSums[4] + edgeSums[8];
    Floats2 onScreen[3];
    differentiateWindow(window, edgeSums, group.sigma, g, onScreen);
    differentiateFilter(window.filter, g, onScreen);
    Floats3 byCorner[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      const Floats3 corner = splats.center + window.arms.to[k];
      const Floats nearness = 1.0F / corner.z;
      const Floats x = onScreen[k].x * view.focal.x * nearness;
      const Floats y = onScreen[k].y * view.focal.y * nearness;
      byCorner[k] = {x, y, -(x * corner.x + y * corner.y) * nearness};
    }
    store(g, gradient.logOpacity);
    store(splats.sums[sum::kLogWindow] * std::numbers::ln2_v<float>, gradient.triangle.logSigma);
    store(splats.sums[sum::kPeakWeight], gradient.triangle.peakWeight);
    return storeArms(draw, splats, window, byCorner, splats.vectorAt(sum::kTriangleNormal), gradient);
  }
};

struct SolidTriangles : LearnedTriangles {
  static TERRAZZO_LANEWISE Pulls differentiate(const BackwardTask& task, const ShownSplats& splats,
                                               SplatGradient& gradient) {
    const SplatDraw& draw = task.draws.splats.draws.back();
    const Window window(draw.packed->triangles[gradient.group], draw, task.draws.view, splats.seen);
    const Floats3 byCorner[3] = {splats.vectorAt(sum::kCorners), splats.vectorAt(sum::kCorners + 3),
                                 splats.vectorAt(sum::kCorners + 6)};
    gradient.logOpacity = gradient.triangle.logSigma = {};
    store(min(splats.sums[sum::kWeight], 1.0F), gradient.triangle.peakWeight);
    return storeArms(draw, splats, window, byCorner, Floats3(0.0F), gradient);
  }
};

}  // namespace

MotionGradient projectSoftTrianglesBackward(const BackwardTask& task) {
  return differentiateGroups<SoftTriangles>(task);
}
MotionGradient projectSolidTrianglesBackward(const BackwardTask& task) {
  return differentiateGroups<SolidTriangles>(task);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(projectSoftTrianglesBackward);
HWY_EXPORT(projectSolidTrianglesBackward);

MotionGradient projectSoftTrianglesBackward(const BackwardTask& task) {
  return HWY_DYNAMIC_DISPATCH(projectSoftTrianglesBackward)(task);
}
MotionGradient projectSolidTrianglesBackward(const BackwardTask& task) {
  return HWY_DYNAMIC_DISPATCH(projectSolidTrianglesBackward)(task);
}

}  // namespace terrazzo::cpu
#endif
