#include "terrazzo/render/prepared/packed_anchors.h"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo {

PackedAnchors::PackedAnchors(const Anchors& anchors) : PackedAnchors(anchors, spatialOrder(anchors.positions, kLanes)) {
  bounds.addLevels();
}

PackedAnchors::PackedAnchors(const Anchors& anchors, std::span<const uint32_t> order)
    : model(&anchors), groups(groupsFor(order.size())), centers(groups.size()), bounds(groups.size()) {
  parallelRanges(groups.size(), kSplatsPerTask / kLanes, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) {
      const auto members = order.subspan(index * kLanes, std::min<size_t>(kLanes, order.size() - index * kLanes));
      Box box;
      for (const uint32_t anchor : members) box.add(anchors.positions[anchor]);
      centers[index] = Vec4(box.center(), 0);
      AnchorGroup& group = groups[index];
      group.level.fill(HUGE_VALF);
      for (size_t lane = 0; lane < members.size(); ++lane) {
        const Vec3& position = anchors.positions[members[lane]];
        for (int axis = 0; axis < 3; ++axis) group.position[axis][lane] = position[axis];
        group.level[lane] = anchors.levels[members[lane]];
        group.anchor[lane] = static_cast<int32_t>(members[lane]);
        measureLane(index, lane);
        centers[index].w = std::max(centers[index].w, glm::distance(position, Vec3(centers[index])));
      }
    }
  });
  encloseGroups();
}

void PackedAnchors::measureLane(size_t group, size_t lane) {
  const size_t anchor = groups[group].anchor[lane];
  float squared = 0;
  for (int splat = 0; splat < model->splatsEach; ++splat) {
    const Vec3 offset = model->vectorAt(anchor, Anchors::kOffsets + 3 * splat);
    squared = std::max(squared, glm::dot(offset, offset));
  }
  groups[group].reach[lane] = std::sqrt(squared) * std::exp(model->rowOf(anchor)[Anchors::kLogSpread]) +
                              kGaussianReach * model->largestScale(anchor);
}

void PackedAnchors::encloseGroups() {
  assert(bounds.levels() == 1 && "higher levels would go stale");
  for (size_t index = 0; index < groups.size(); ++index)
    bounds.set(index, centers[index], centers[index].w + std::ranges::max(groups[index].reach));
}

}  // namespace terrazzo
