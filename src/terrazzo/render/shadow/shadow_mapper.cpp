#include "terrazzo/render/shadow/shadow_mapper.h"

#include <algorithm>

namespace terrazzo {

const ShadowMap* ShadowMapper::mapFor(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                                      const Camera& camera, Rasterizer& rasterizer) {
  if (!shows(instances, direction, shadow)) {
    shadow_.reset();
    draw(instances, direction, shadow, rasterizer);
    drawn_.clear();
    for (const Instance& each : instances)
      drawn_.push_back({each.model, each.worldFromModel, each.opacity, each.style, each.deformation});
    direction_ = direction;
    shadow_ = shadow;
  }
  if (map_.width == 0) return nullptr;
  map_.mapFromCamera = mapFromEye_ * eye_.cameraFromObject(camera.pose());
  return &map_;
}

bool ShadowMapper::shows(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow) const {
  return shadow_ == shadow && direction_ == direction &&
         std::ranges::equal(drawn_, instances, [](const Drawn& then, const Instance& now) {
           return then.worldFromModel == now.worldFromModel && then.opacity == now.opacity && then.style == now.style &&
                  then.model.lock() == now.model && !then.deformation.owner_before(now.deformation) &&
                  !now.deformation.owner_before(then.deformation);
         });
}

void ShadowMapper::draw(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                        Rasterizer& rasterizer) {
  const std::optional<ShadowPlan> plan = planShadow(instances, direction, shadow, rasterizer.derived());
  if (!plan) {
    map_ = {};
    return;
  }
  eye_ = plan->eye;
  mapFromEye_ = plan->mapFromEye;
  map_.texelSize = plan->texelSize;
  map_.strength = shadow.strength;
  map_.width = eye_.width;
  map_.height = eye_.height;
  rasterizer.drawShadow(*plan, map_);
}

}  // namespace terrazzo
