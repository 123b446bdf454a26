#include "terrazzo/render/cpu/cull.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/cull_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/placement-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

void cullGroups(const GroupBounds& bounds, const Placement& placement, const View& view, uint32_t draw,
                std::vector<VisibleGroup>& visible) {
  constexpr float kMargin = 3;  // pixels; the screen-space filter widens a splat by less
  const Vec2 low = (-kMargin - view.principal) / view.focal;
  const Vec2 high = (Vec2(view.width, view.height) + kMargin - view.principal) / view.focal;
  // A splat's projection is linearized up to the slope limits, and is widest there.
  const Vec2 steepest = glm::max(glm::max(-low, high), glm::max(-view.minSlope, view.maxSlope));
  const Vec2 widening = view.parallel ? Vec2(1) : glm::sqrt(1.0F + steepest * steepest);

  uint32_t first = 0;
  for (const GroupBounds::Spheres& spheres : bounds.spheres()) {
    const Floats3 center = inCameraFrame(placement, spheres.center);
    const Floats radius = spheres.radius * placement.stretch;
    uint32_t kept = view.lens.seesAround() ? kAllLanes : laneBits(center.z + radius > placement.nearPlane);
    // A curved picture has no flat sides. What is outside it is dropped as it is binned.
    if (!view.curved) {
      const Floats opening = view.parallel ? Floats(1.0F) : center.z;
      const Floats outsideX = max(center.x - high.x * opening, low.x * opening - center.x);
      const Floats outsideY = max(center.y - high.y * opening, low.y * opening - center.y);
      kept &= laneBits((outsideX <= radius * widening.x) & (outsideY <= radius * widening.y));
    }
    if (bounds.size() - first < kLanes) kept &= (1U << (bounds.size() - first)) - 1;
    for (; kept != 0; kept &= kept - 1) visible.push_back({draw, first + std::countr_zero(kept)});
    first += kLanes;
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(cullGroups);

void cullGroups(const GroupBounds& bounds, const Placement& placement, const View& view, uint32_t draw,
                std::vector<VisibleGroup>& visible) {
  HWY_DYNAMIC_DISPATCH(cullGroups)(bounds, placement, view, draw, visible);
}

}  // namespace terrazzo::cpu
#endif
