#include "terrazzo/render/light/drawn_instances.h"

#include <algorithm>

namespace terrazzo {

DrawnInstances::DrawnInstances(std::span<const Instance> instances) {
  drawn_.reserve(instances.size());
  for (const Instance& each : instances)
    drawn_.push_back(
        {each.model, each.worldFromModel, each.opacity, each.style, each.deformation, each.surface, each.mask});
}

bool DrawnInstances::are(std::span<const Instance> instances) const {
  const auto isSame = [](const auto& then, const auto& now) {
    return !then.owner_before(now) && !now.owner_before(then);
  };
  return std::ranges::equal(drawn_, instances, [&](const Drawn& then, const Instance& now) {
    return then.worldFromModel == now.worldFromModel && then.opacity == now.opacity && then.style == now.style &&
           isSame(then.model, now.model) && isSame(then.deformation, now.deformation) &&
           isSame(then.surface, now.surface) && isSame(then.mask, now.mask);
  });
}

}  // namespace terrazzo
