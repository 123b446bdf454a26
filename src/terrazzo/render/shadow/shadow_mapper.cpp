#include "terrazzo/render/shadow/shadow_mapper.h"

#include <algorithm>
#include <cmath>

namespace terrazzo {
namespace {

// Returns how much of their shadow splats cast on meshes. Where they cover nearly all of the view towards the light,
// they are a ceiling and walls. The share falls smoothly, so that nothing pops as a mesh goes indoors.
float splatShareOf(const ShadowPlans& plans, const ShadowSource& source, Rasterizer& side) {
  constexpr double kFieldOfView = 2.1;
  constexpr int kSide = 64;
  constexpr float kOutdoors = 0.7F;
  constexpr float kIndoors = 0.9F;
  if (source.isCaptured || plans.splats.empty() || plans.maps.front().solid.empty()) return 0;
  if (std::isfinite(source.shadow.reach)) return 1;
  const Vec3d towards = source.position ? *source.position - plans.center : -source.direction;
  if (!std::isnormal(glm::length(towards))) return 0;
  Camera camera = Camera::lookAt(Vec3d(0), towards, {0, 1, 0}, kFieldOfView, kSide, kSide);
  camera.position = plans.center;
  Frame frame;
  side.render({.instances = plans.splats, .camera = camera}, {}, frame);
  float covered = 0;
  for (size_t i = 3; i < frame.color.values.size(); i += 4) covered += static_cast<float>(frame.color.values[i]) / 255;
  return 1 - glm::smoothstep(kOutdoors, kIndoors, covered / (kSide * kSide));
}

FloatImage catchersOf(const ShadowPlan& plan, std::span<const Instance> splats, Rasterizer& side) {
  constexpr int kTexelsEach = 4;
  if (splats.empty()) return {};
  Camera eye = plan.eye.stretched(plan.eye.width / kTexelsEach + 1, plan.eye.height / kTexelsEach + 1);
  eye.nearPlane = std::max(*eye.nearPlane, plan.projection.firstDepth);
  Frame frame;
  side.render({.instances = splats, .camera = eye}, {.color = false, .medianDepth = true}, frame);
  return std::move(frame.medianDepth);
}

}  // namespace

const LightShadow* ShadowMapper::shadowFor(std::span<const Instance> instances, const ShadowSource& source,
                                           const Camera& camera, Rasterizer& rasterizer, Rasterizer& side) {
  if (source_ != source || !drawn_.are(instances)) {
    source_.reset();
    draw(instances, source, rasterizer, side);
    drawn_ = DrawnInstances(instances);
    source_ = source;
  }
  for (size_t i = 0; i < eyes_.size(); ++i) shadow_.maps[i].eyeFromCamera = eyes_[i].cameraFromObject(camera.pose());
  return eyes_.empty() ? nullptr : &shadow_;
}

void ShadowMapper::draw(std::span<const Instance> instances, const ShadowSource& source, Rasterizer& rasterizer,
                        Rasterizer& side) {
  constexpr double kCatchDistance = 0.25;  // of a mesh's size, which is well over the thickness of what it stands on
  ShadowPlans plans = planShadow(instances, source, rasterizer.derived());
  const float splatShare = plans.maps.empty() ? 0 : splatShareOf(plans, source, side);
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
