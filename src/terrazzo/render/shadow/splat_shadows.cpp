#include "terrazzo/render/shadow/splat_shadows.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "terrazzo/core/median.h"

namespace terrazzo {
namespace {

// Returns the median of the depths that are not 0, or 0 if under a quarter are such.
double usualDepthOf(const std::vector<float>& depths) {
  const auto drawn = std::ssize(depths) - std::ranges::count(depths, 0.0F);
  return 4 * drawn < std::ssize(depths) ? 0 : medianOfDrawn(depths).value_or(0);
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

// Splats that cover nearly all of the view upwards are a ceiling, unless they are as low as furniture or as high as a
// sky. The share falls smoothly, so that nothing pops as a mesh goes indoors.
SplatShadow splatShadowAt(const Vec3d& place, const Vec3d& up, std::span<const Instance> splats, Rasterizer& side) {
  constexpr double kFieldOfView = 2.1;
  constexpr int kSide = 64;
  constexpr float kOutdoors = 0.7F;
  constexpr float kIndoors = 0.9F;
  constexpr double kLowestCeiling = 0.3;  // of the distance to the walls
  constexpr double kHighestCeiling = 5;
  Camera camera = Camera::lookAt(Vec3d(0), up, anyPerpendicular(up), kFieldOfView, kSide, kSide);
  camera.position = place;
  std::vector<float> overhead = depthsSeenBy(camera, splats, side).values;
  const auto shareUnder = [&](double height) {
    const auto covered = std::ranges::count_if(overhead, [&](float depth) { return depth > 0 && depth < height; });
    return 1 - glm::smoothstep(kOutdoors, kIndoors, static_cast<float>(covered) / (kSide * kSide));
  };
  const float share = shareUnder(kInfinity);
  const double walls = share < 1 ? distanceToWalls(splats, place, up, side) : 0;
  if (!std::isnormal(walls)) return {share};
  const double sky = kHighestCeiling * walls;
  // The ceiling of a wide hall is low too, but no walls rise above it.
  if (const double cover = usualDepthOf(overhead); cover < kLowestCeiling * walls) {
    const double above = distanceToWalls(splats, place + 2 * cover * up, up, side);
    if (above > 0 && above < sky) {
      camera.nearPlane = kLowestCeiling * walls;
      overhead = depthsSeenBy(camera, splats, side).values;
    }
  }
  return {shareUnder(sky), sky};
}

}  // namespace

SplatShadow SplatShadows::shadowOf(const ShadowPlans& plans, const ShadowSource& source, Rasterizer& side) {
  constexpr double kSamePlace = 1e-9;  // of a mesh's size; each light rounds the meshes' centre in its own way
  if (source.isCaptured || plans.splats.empty() || plans.maps.front().solid.empty()) return {};
  if (std::isfinite(source.shadow.reach) || !std::isnormal(glm::length(source.up))) return {1};
  for (const Known& known : known_) {
    if (glm::distance(known.place, plans.center) <= kSamePlace * plans.casterSize) return known.shadow;
  }
  known_.push_back({plans.center, splatShadowAt(plans.center, glm::normalize(source.up), plans.splats, side)});
  return known_.back().shadow;
}

FloatImage depthsSeenBy(const Camera& camera, std::span<const Instance> splats, Rasterizer& side) {
  Frame frame;
  side.render({.instances = splats, .camera = camera}, {.color = false, .medianDepth = true}, frame);
  return std::move(frame.medianDepth);
}

}  // namespace terrazzo
