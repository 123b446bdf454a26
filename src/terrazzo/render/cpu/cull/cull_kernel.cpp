// Culls a model's groups by descending its hierarchy of bounding spheres, sixteen at a time.
#include "terrazzo/render/cpu/cull/cull.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/cull/cull_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/cull/cull-inl.h"
#include "terrazzo/render/cpu/simd/placement-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

struct GroupCuller {
  const Draws& draws;
  const GroupBounds& bounds;
  const ModelPlacement& placement;
  uint32_t draw;
  float leastRadius;  // at a depth of 1
  bool dropsHidden;
  std::vector<VisibleGroup>& visible;
  GroupCounts& counts;
  Frustum frustum;

  size_t groupsIn(uint32_t lanes, size_t level, size_t first) const {
    const size_t each = size_t{1} << (4 * level);
    const size_t end = (first + std::bit_width(lanes)) * each;
    return std::popcount(lanes) * each - (lanes != 0 && end > bounds.size() ? end - bounds.size() : 0);
  }

  // Tests sixteen spheres of a level, and descends into those that survive.
  void descend(size_t level, size_t index) const {
    const View& view = draws.view;
    const GroupBounds::Spheres& spheres = bounds.spheres(level)[index];
    const size_t first = index * kLanes;
    const uint32_t present = kAllLanes >> (kLanes - std::min<size_t>(kLanes, bounds.size(level) - first));
    const Floats3 center = inCameraFrame(placement, spheres.center);
    const Floats radius = spheres.radius * placement.stretch;
    uint32_t inView = present & frustum.touchedBy(center, radius, placement.nearPlane);
    if (leastRadius > 0)
      inView &= laneBits(radius > leastRadius * (view.parallel ? Floats(1.0F) : largestMagnitude(center) - radius));
    const uint32_t hidden =
        inView == 0 || !dropsHidden ? 0 : inView & hiddenSpheres(draws.pyramid, view, center, radius);
    counts.outside += groupsIn(present & ~inView, level, first);
    counts.hidden += groupsIn(hidden, level, first);
    for (uint32_t kept = inView & ~hidden; kept != 0; kept &= kept - 1) {
      const size_t own = first + std::countr_zero(kept);
      if (level > 0) {
        descend(level - 1, own);
      } else {
        visible.push_back({draw, static_cast<uint32_t>(own)});
      }
    }
  }
};

}  // namespace

void cullGroups(const Draws& draws, const GroupBounds& bounds, const ModelPlacement& placement, uint32_t draw,
                std::vector<VisibleGroup>& visible, GroupCounts& counts, const CullOptions& options) {
  const GroupCuller culler{
      draws,   bounds, placement,          draw, options.fewestPixels / draws.view.focal.y, options.dropsHidden,
      visible, counts, Frustum(draws.view)};
  counts.all += bounds.size();
  const size_t top = bounds.levels() - 1;
  for (size_t index = 0; index < bounds.spheres(top).size(); ++index) culler.descend(top, index);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(cullGroups);

void cullGroups(const Draws& draws, const GroupBounds& bounds, const ModelPlacement& placement, uint32_t draw,
                std::vector<VisibleGroup>& visible, GroupCounts& counts, const CullOptions& options) {
  HWY_DYNAMIC_DISPATCH(cullGroups)(draws, bounds, placement, draw, visible, counts, options);
}

}  // namespace terrazzo::cpu
#endif
