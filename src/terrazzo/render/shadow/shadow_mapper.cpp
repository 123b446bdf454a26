#include "terrazzo/render/shadow/shadow_mapper.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "terrazzo/core/median.h"

namespace terrazzo {
namespace {

// Returns the median of the depths that are not 0, or 0 if under a quarter are such.
double usualDepthOf(const std::vector<float>& depths) {
  std::vector<double> seen(depths.begin(), depths.end());
  std::erase(seen, 0.0);
  return 4 * seen.size() < depths.size() ? 0 : median(std::move(seen));
}

FloatImage depthsSeenBy(const Camera& camera, std::span<const Instance> splats, Rasterizer& side) {
  Frame frame;
  side.render({.instances = splats, .camera = camera}, {.color = false, .medianDepth = true}, frame);
  return std::move(frame.medianDepth);
}

// Looks both ways, just above the horizon.
double distanceToWalls(std::span<const Instance> splats, const Vec3d& place, const Vec3d& up, Rasterizer& side) {
  constexpr int kWidth = 64;
  constexpr int kRows = 8;
  std::vector<float> depths;
  for (const double sign : {-1, 1}) {
    Camera camera = Camera::lookAt(Vec3d(0), sign * anyPerpendicular(up), up, 1, kWidth, kRows);
    camera.position = place;
    camera.focal = Vec2d(kWidth / 2.0);
    camera.principal.y = kRows;
    std::ranges::copy(depthsSeenBy(camera, splats, side).values, std::back_inserter(depths));
  }
  return usualDepthOf(depths);
}

// The shadow of splats on meshes.
struct SplatShadow {
  float share = 0;
  double reach = kInfinity;  // which leaves out a captured sky
};

// Splats that cover nearly all of the view upwards are a ceiling, unless they are as low as furniture or as high as a
// sky. The share falls smoothly, so that nothing pops as a mesh goes indoors.
SplatShadow splatShadowOf(const ShadowPlans& plans, const ShadowSource& source, Rasterizer& side) {
  constexpr double kFieldOfView = 2.1;
  constexpr int kSide = 64;
  constexpr float kOutdoors = 0.7F;
  constexpr float kIndoors = 0.9F;
  constexpr double kLowestCeiling = 0.3;  // of the distance to the walls
  constexpr double kHighestCeiling = 5;
  if (source.isCaptured || plans.splats.empty() || plans.maps.front().solid.empty()) return {};
  if (std::isfinite(source.shadow.reach) || !std::isnormal(glm::length(source.up))) return {1};
  const Vec3d up = glm::normalize(source.up);
  Camera camera = Camera::lookAt(Vec3d(0), up, anyPerpendicular(up), kFieldOfView, kSide, kSide);
  camera.position = plans.center;
  std::vector<float> overhead = depthsSeenBy(camera, plans.splats, side).values;
  const auto shareUnder = [&](double height) {
    const auto covered = std::ranges::count_if(overhead, [&](float depth) { return depth > 0 && depth < height; });
    return 1 - glm::smoothstep(kOutdoors, kIndoors, static_cast<float>(covered) / (kSide * kSide));
  };
  const float share = shareUnder(kInfinity);
  const double walls = share < 1 ? distanceToWalls(plans.splats, plans.center, up, side) : 0;
  if (!std::isnormal(walls)) return {share};
  const double sky = kHighestCeiling * walls;
  // The ceiling of a wide hall is low too, but no walls rise above it.
  if (const double cover = usualDepthOf(overhead); cover < kLowestCeiling * walls) {
    const double above = distanceToWalls(plans.splats, plans.center + 2 * cover * up, up, side);
    if (above > 0 && above < sky) {
      camera.nearPlane = kLowestCeiling * walls;
      overhead = depthsSeenBy(camera, plans.splats, side).values;
    }
  }
  return {shareUnder(sky), sky};
}

FloatImage catchersOf(const ShadowPlan& plan, std::span<const Instance> splats, Rasterizer& side) {
  constexpr int kTexelsEach = 4;
  if (splats.empty()) return {};
  Camera eye = plan.eye.stretched(plan.eye.width / kTexelsEach + 1, plan.eye.height / kTexelsEach + 1);
  eye.nearPlane = std::max(*eye.nearPlane, plan.projection.firstDepth);
  return depthsSeenBy(eye, splats, side);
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
  const auto [splatShare, reach] = plans.maps.empty() ? SplatShadow{} : splatShadowOf(plans, source, side);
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
