// The backward pass of projecting triangle splats. It turns the sums over each triangle's pixels into gradients with
// respect to its corners, sigma, opacity and colour.
#include <numbers>

#include "terrazzo/render/cpu/backward/backward.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/backward/project_triangle_splats_backward_kernel.cpp"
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

  TERRAZZO_LANEWISE explicit ArmsGradient(const Vector (&cornerGradients)[3])
      : first(cornerGradients[0] - (cornerGradients[1] + cornerGradients[2]) * 0.5F),
        second((cornerGradients[1] - cornerGradients[2]) * kHalfRoot3) {}
};

// An inset is the opposite corner's barycentric weight, times the perimeter, over the edge's length.
TERRAZZO_LANEWISE void differentiateWindow(const Window& window, const Floats* edgeSums, const Floats& sigma,
                                           const Floats& g, Floats2 (&cornerGradients)[3]) {
  const Floats overPerimeter = 1.0F / window.perimeter;
  Floats2 stretch[3];
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k)
    stretch[k] = window.directions[k] * (g * overPerimeter - edgeSums[4 * k] / window.lengths[k]);
#pragma GCC unroll 3
  for (int j = 0; j < 3; ++j) {
    const Floats2 inwards =
        window.slope(0) * edgeSums[j] + window.slope(1) * edgeSums[3 + j] + window.slope(2) * edgeSums[6 + j];
    cornerGradients[j] =
        (stretch[(j + 1) % 3] - stretch[(j + 2) % 3] - inwards * (window.lengths[j] * overPerimeter)) * sigma;
  }
}

// Backpropagates through the antialiasing filter, from the widened corners to the original ones. Along a widened axis,
// size changes only the opacity.
TERRAZZO_LANEWISE void differentiateFilter(const Widening& filter, const Floats& g, Floats2 (&cornerGradients)[3]) {
  const Floats2 centerGradient = (cornerGradients[0] + cornerGradients[1] + cornerGradients[2]) * (1 / 3.0F);
  const auto [first, second] = ArmsGradient(cornerGradients);
  const Floats2 wideTurnGradient{first.x + second.y, first.y - second.x};
  const Floats2 wideMirrorGradient{first.x - second.y, first.y + second.x};
  const Floats2 turn = filter.turn * (1.0F / filter.turnScale);
  const Floats2 mirror = filter.mirror * (1.0F / filter.mirrorScale);
  const Floats alongTurn = dot(wideTurnGradient, turn);
  const Floats alongMirror = dot(wideMirrorGradient, mirror);
  const Floats majorGradient =
      select(filter.major > kMinTriangleRadius, (alongTurn + alongMirror) * 0.5F, g / filter.major);
  const Floats minorGradient =
      select(abs(filter.minor) > kMinTriangleRadius, (alongTurn - alongMirror) * 0.5F, g / filter.minor);
  const Floats2 turnGradient =
      wideTurnGradient * filter.turnGain + turn * (majorGradient + minorGradient - alongTurn * filter.turnGain);
  const Floats2 mirrorGradient = wideMirrorGradient * filter.mirrorGain +
                                 mirror * (majorGradient - minorGradient - alongMirror * filter.mirrorGain);
  const Arms<Floats2> arms(turnGradient + mirrorGradient,
                           {mirrorGradient.y - turnGradient.y, turnGradient.x - mirrorGradient.x});
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) cornerGradients[k] = centerGradient + arms.to[k] * (1 / 3.0F);
}

// `normalGradient` and `cornerGradients` are in the camera's frame.
TERRAZZO_LANEWISE RigidGradients storeArms(const SplatDraw& draw, const ShownSplats& splats, const Window& window,
                                           const Floats3 (&cornerGradients)[3], const Floats3& normalGradient,
                                           SplatGradient& gradient) {
  const Floats3(&arms)[3] = window.arms.to;
  const Floats3 first = arms[0] * splats.seen.column.x;  // divided by the depth, to be free of units
  const Floats3 second = (arms[1] - arms[2]) * (splats.seen.column.x * (0.5F / kHalfRoot3));
  const Floats3 across = cross(first, second);
  const Floats overLength = inverseSqrt(dot(across, across) + kTiny);
  const Floats3 normal = across * overLength;
  const Floats3 acrossGradient =
      (normalGradient - normal * dot(normal, normalGradient)) *
      (select(dot(normal, splats.center) > 0.0F, -overLength, overLength) * splats.seen.column.x);
  const ArmsGradient armsGradient(cornerGradients);
  const Mat3 toModel = glm::transpose(draw.placement.linear);
  store(onlyWhere(splats.shown, transformed(toModel, armsGradient.first + cross(second, acrossGradient))),
        gradient.triangle.first);
  store(onlyWhere(splats.shown, transformed(toModel, armsGradient.second + cross(acrossGradient, first))),
        gradient.triangle.second);

  const Widening& filter = window.filter;
  store(onlyWhere(splats.shown, kDeviationPerRadius * roughSqrt(abs(filter.wideMajor * filter.wideMinor))),
        gradient.size);
  store(onlyWhere(splats.shown, 1.5F * kHalfRoot3 * abs(filter.major * filter.minor)), gradient.triangle.area);
  return {cornerGradients[0] + cornerGradients[1] + cornerGradients[2],
          cross(arms[0], cornerGradients[0]) + cross(arms[1], cornerGradients[1]) + cross(arms[2], cornerGradients[2])};
}

struct LearnedTriangles {
  static const Vec3Lanes& position(const PackedSplats& packed, size_t group) {
    return packed.triangles[group].position;
  }
};

struct SoftTriangles : LearnedTriangles {
  static TERRAZZO_LANEWISE RigidGradients differentiate(const BackwardTask& task, const ShownSplats& splats,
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
    Floats3 cornerGradients[3];
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) {
      const Floats3 corner = splats.center + window.arms.to[k];
      const Floats nearness = 1.0F / corner.z;
      const Floats x = onScreen[k].x * view.focal.x * nearness;
      const Floats y = onScreen[k].y * view.focal.y * nearness;
      cornerGradients[k] = {x, y, -(x * corner.x + y * corner.y) * nearness};
    }
    store(g, gradient.logOpacity);
    store(splats.sums[sum::kLogWindow] * std::numbers::ln2_v<float>, gradient.triangle.logSigma);
    store(splats.sums[sum::kPeakWeight], gradient.triangle.peakWeight);
    return storeArms(draw, splats, window, cornerGradients, splats.vectorAt(sum::kTriangleNormal), gradient);
  }
};

struct SolidTriangles : LearnedTriangles {
  static TERRAZZO_LANEWISE RigidGradients differentiate(const BackwardTask& task, const ShownSplats& splats,
                                                        SplatGradient& gradient) {
    const SplatDraw& draw = task.draws.splats.draws.back();
    const Window window(draw.packed->triangles[gradient.group], draw, task.draws.view, splats.seen);
    const Floats3 cornerGradients[3] = {splats.vectorAt(sum::kCorners), splats.vectorAt(sum::kCorners + 3),
                                        splats.vectorAt(sum::kCorners + 6)};
    gradient.logOpacity = gradient.triangle.logSigma = {};
    store(min(splats.sums[sum::kWeight], 1.0F), gradient.triangle.peakWeight);
    return storeArms(draw, splats, window, cornerGradients, Floats3(0.0F), gradient);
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
