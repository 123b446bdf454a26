#include "terrazzo/render/shadow/shadow_mapper.h"

#include <algorithm>
#include <cmath>

namespace terrazzo {
namespace {

FloatImage catchersOf(const ShadowPlan& plan, std::span<const Instance> splats, Rasterizer& side) {
  constexpr int kTexelsEach = 4;
  if (splats.empty()) return {};
  Camera eye = plan.eye.stretched(plan.eye.width / kTexelsEach + 1, plan.eye.height / kTexelsEach + 1);
  eye.nearPlane = std::max(*eye.nearPlane, plan.projection.firstDepth);
  return depthsSeenBy(eye, splats, side);
}

}  // namespace

const LightShadow* ShadowMapper::shadowFor(std::span<const Instance> instances, const ShadowSource& source,
                                           const Camera& camera, SplatShadows& splatShadows, Rasterizer& rasterizer,
                                           Rasterizer& side) {
  if (source_ != source || !drawn_.are(instances)) {
    source_.reset();
    draw(instances, source, splatShadows, rasterizer, side);
    drawn_ = DrawnInstances(instances);
    source_ = source;
  }
  for (size_t i = 0; i < eyes_.size(); ++i) shadow_.maps[i].eyeFromCamera = eyes_[i].cameraFromObject(camera.pose());
  return eyes_.empty() ? nullptr : &shadow_;
}

void ShadowMapper::draw(std::span<const Instance> instances, const ShadowSource& source, SplatShadows& splatShadows,
                        Rasterizer& rasterizer, Rasterizer& side) {
  constexpr double kCatchDistance = 0.25;  // of a mesh's size, which is well over the thickness of what it stands on
  ShadowPlans plans = planShadow(instances, source, rasterizer.derived());
  const auto [splatShare, reach] = plans.maps.empty() ? SplatShadow{} : splatShadows.shadowOf(plans, source, side);
  if (splatShare > 0 && std::isfinite(reach)) {
    ShadowSource underSky = source;
    underSky.shadow.reach = reach;
    plans = planShadow(instances, underSky, rasterizer.derived());
  }
  shadow_.strength = source.shadow.strength;
  shadow_.maps.resize(plans.maps.size());
  eyes_.clear();
  for (ShadowPlan& plan : plans.maps) {
    if (splatShare > 0) {
      plan.solidAmongSplats = plan.solid;
      plan.solidAmongSplats.insert(plan.solidAmongSplats.end(), plans.splats.begin(), plans.splats.end());
    }
    ShadowMap& map = shadow_.maps[eyes_.size()];
    eyes_.push_back(plan.eye);
    static_cast<ShadowProjection&>(map) = plan.projection;
    map.splatShare = splatShare;
    map.catchers = catchersOf(plan, plans.splats, side);
    map.catchDistance = kCatchDistance * plans.casterSize;
    rasterizer.drawShadow(plan, map);
  }
}

}  // namespace terrazzo
