// Projects and bins mesh triangles, and drops those that cannot cover a sample. Every test is conservative, so floats
// suffice.
#include "terrazzo/render/cpu/mesh/triangle_setup.h"
#include "terrazzo/render/cpu/project/project.h"
#include "terrazzo/render/prepared/pixel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/project_triangles_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/cull/cull-inl.h"
#include "terrazzo/render/cpu/simd/placement-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Samples lie on a grid of quarter pixels, offset by an eighth. These two return the pixel coordinate of the first and
// last sample within a bound.
TERRAZZO_LANEWISE Floats firstSample(const Floats& low) { return max(ceil(low * 4.0F - 0.5F), 0.0F) * 0.25F; }

TERRAZZO_LANEWISE Floats lastSample(const Floats& high, int size) {
  return min(floor(high * 4.0F - 0.5F), 4.0F * size - 1) * 0.25F;
}

// Replaces the bounds of `lanes`, whose triangles reach too near the camera's plane for floats.
HWY_NOINLINE void boundByClipping(const MeshDraw& draw, size_t firstTriangle, uint32_t lanes, Rectangles& bounds) {
  for (; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    const Box box = clippedScreenBounds(draw, firstTriangle + lane);
    const Mask own = maskOf(1U << lane);
    bounds = {select(own, static_cast<float>(box.min.x), bounds.left),
              select(own, static_cast<float>(box.min.y), bounds.top),
              select(own, static_cast<float>(box.max.x), bounds.right),
              select(own, static_cast<float>(box.max.y), bounds.bottom)};
  }
}

// Returns those of `lanes` whose triangles are small and surely cover no sample. That is most of a detailed mesh in a
// small picture, and each would cost a setup in doubles. `tolerance` bounds the error of a corner.
TERRAZZO_LANEWISE uint32_t betweenSamples(const Floats (&x)[3], const Floats (&y)[3], const Rectangles& bounds,
                                          const Floats& tolerance, uint32_t lanes) {
  constexpr int kWidest = 2;  // pixels
  const Floats width = bounds.right - bounds.left;
  const Floats height = bounds.bottom - bounds.top;
  lanes &= laneBits(max(width, height) < Floats(kWidest));
  const Floats slack = 4.0F * (tolerance + static_cast<float>(kCoverageNudgeX)) * (width + height);
  for (int sample = 0; sample < kSamples && lanes != 0; ++sample) {
    const auto placeX = static_cast<float>(kSampleX[sample]);
    const auto placeY = static_cast<float>(kSampleY[sample]);
    for (int nth = 0; nth < kWidest * kWidest; ++nth) {
      const int column = nth % kWidest;
      const int row = nth / kWidest;
      const Floats atX = ceil(bounds.left - placeX) + (placeX + static_cast<float>(column));
      const Floats atY = ceil(bounds.top - placeY) + (placeY + static_cast<float>(row));
      const Floats dx[3] = {x[0] - atX, x[1] - atX, x[2] - atX};
      const Floats dy[3] = {y[0] - atY, y[1] - atY, y[2] - atY};
      const Floats a = dx[0] * dy[1] - dy[0] * dx[1];
      const Floats b = dx[1] * dy[2] - dy[1] * dx[2];
      const Floats c = dx[2] * dy[0] - dy[2] * dx[0];
      const Mask mayBeInside = (min(min(a, b), c) >= -slack) | (max(max(a, b), c) <= slack);
      lanes &= ~laneBits(mayBeInside & (atX <= bounds.right) & (atY <= bounds.bottom));
    }
  }
  return lanes;
}

TERRAZZO_LANEWISE void projectGroup(const Draws& draws, const MeshDraw& draw, size_t index, int firstSlot, bool toHide,
                                    Binner& binner, size_t& hidden) {
  constexpr float kMaxSlope = 100;
  const View& view = draws.view;
  const float offset = glm::length(draw.placement.offset);
  Floats x[3];
  Floats y[3];
  Floats steepest = 0.0F;
  Floats sum = 0.0F;
  Floats nearest = std::numeric_limits<float>::infinity();
  uint32_t ahead = kAllLanes;
  uint32_t behind = kAllLanes;
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const Floats3 corner = inCameraFrame(draw.placement, draw.packed->groups[index].corners[k]);
    const Floats size = largestMagnitude(corner) + offset;
    const Floats nearness = view.parallel ? Floats(1.0F) : 1.0F / corner.z;
    x[k] = corner.x * nearness * view.focal.x + view.principal.x;
    y[k] = corner.y * nearness * view.focal.y + view.principal.y;
    steepest = max(steepest, size * nearness);
    sum = sum + corner.z;
    nearest = min(nearest, corner.z - size * kPlacementRounding);
    if (!view.parallel) ahead &= laneBits((corner.z > draw.placement.nearPlane) & (corner.z * kMaxSlope > size));
    behind &= laneBits(corner.z + size * kPlacementRounding < draw.placement.nearPlane);
  }
  const uint32_t present = laneBits(abs(sum) >= 0.0F) & ~behind;  // NaN marks a lane with no triangle
  const uint32_t crossing = present & ~ahead;
  ahead &= present;

  const float focal = std::max(view.focal.x, view.focal.y);
  const float principal = glm::length(view.principal);
  const Floats tolerance =
      (view.parallel ? steepest * focal + principal : steepest * steepest * (focal + principal)) * kPlacementRounding;
  Rectangles bounds{min(min(x[0], x[1]), x[2]) - tolerance, min(min(y[0], y[1]), y[2]) - tolerance,
                    max(max(x[0], x[1]), x[2]) + tolerance, max(max(y[0], y[1]), y[2]) + tolerance};
  if (!draw.mesh->material.twoSided) {
    // With y down, a front face has a negative area.
    const Floats area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0]);
    const Floats areaTolerance = 2.0F * tolerance * (bounds.right - bounds.left + bounds.bottom - bounds.top);
    ahead &= laneBits((draw.mirrored ? -area : area) <= areaTolerance);
  }
  if (crossing != 0) boundByClipping(draw, index * kLanes, crossing, bounds);

  const Rectangles pixels{firstSample(bounds.left), firstSample(bounds.top), lastSample(bounds.right, view.width),
                          lastSample(bounds.bottom, view.height)};
  Mask live = maskOf(ahead | crossing) & (pixels.left <= pixels.right) & (pixels.top <= pixels.bottom);
  dropHidden(draws, pixels, nearest, draws.view.onlyHidden && !toHide, live, hidden);
  if (!toHide) live = maskOf(laneBits(live) & ~betweenSamples(x, y, bounds, tolerance, laneBits(live) & ahead));
  if (laneBits(live) != 0) binner.add(pixels, Ints(kLaneIndices) + firstSlot, firstSlot, live);
}

}  // namespace

size_t projectTriangles(const Draws& draws, size_t begin, size_t end, bool toHide, BinLists& lists) {
  size_t hidden = 0;
  Binner binner(lists);
  for (size_t i = begin; i < end; ++i) {
    const VisibleGroup visible = draws.meshes.visible[i];
    projectGroup(draws, draws.meshes.draws[visible.draw], visible.group, static_cast<int>(i * kLanes), toHide, binner,
                 hidden);
  }
  binner.flush();
  return hidden;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(projectTriangles);

size_t projectTriangles(const Draws& draws, size_t begin, size_t end, bool toHide, BinLists& lists) {
  return HWY_DYNAMIC_DISPATCH(projectTriangles)(draws, begin, end, toHide, lists);
}

}  // namespace terrazzo::cpu
#endif
