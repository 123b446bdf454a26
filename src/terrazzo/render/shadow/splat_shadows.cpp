#include "terrazzo/render/shadow/splat_shadows.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/median.h"
#include "terrazzo/render/light/mesh_groups.h"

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

// The splats around a place.
struct Enclosure {
  SplatShadow shadow;
  double radius = 0;  // the distance to its walls, or to its ceiling if it has no walls; 0 in the open
};

// Splats that cover nearly all of the view upwards are a ceiling, unless they are as low as furniture or as high as a
// sky. The share falls smoothly, so that nothing pops as a mesh goes indoors.
Enclosure enclosureAt(const Vec3d& place, const Vec3d& up, std::span<const Instance> splats, Rasterizer& side) {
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
  if (share == 1) return {{share}};
  const double cover = usualDepthOf(overhead);
  const double walls = distanceToWalls(splats, place, up, side);
  if (!std::isnormal(walls)) return {{share}, cover};
  const double sky = kHighestCeiling * walls;
  // The ceiling of a wide hall is low too, but no walls rise above it.
  if (cover < kLowestCeiling * walls) {
    const double above = distanceToWalls(splats, place + 2 * cover * up, up, side);
    if (above > 0 && above < sky) {
      camera.nearPlane = kLowestCeiling * walls;
      overhead = depthsSeenBy(camera, splats, side).values;
    }
  }
  return {{shareUnder(sky), sky}, walls};
}

// Returns the horizontal offsets from the centre to the corners of the meshes' boxes.
std::vector<Vec3d> offsetsToCorners(const ShadowPlans& plans, const Vec3d& up, DerivedCache& cache) {
  std::vector<Vec3d> offsets;
  for (const std::vector<Instance>* kind : {&plans.maps.front().solid, &plans.maps.front().glass}) {
    for (const Instance& mesh : *kind) {
      const Box box = worldBoxOf(mesh, cache);
      if (box.empty()) continue;
      for (const Vec3d& corner : cornersOf(box)) {
        const Vec3d offset = corner - plans.center;
        offsets.push_back(offset - glm::dot(offset, up) * up);
      }
    }
  }
  return offsets;
}

// An object that surrounds the meshes' centre looks like a room from within, but the meshes extend far beyond it. So
// does a large floor under a real room, so the view from the nearest corner of a mesh decides between the two.
SplatShadow splatShadowOver(const ShadowPlans& plans, const Vec3d& up, Rasterizer& side) {
  constexpr double kWithinRoom = 3;  // the meshes' extent, in radii of the enclosure
  constexpr double kBeyondObject = 4;
  const auto [atCenter, radius] = enclosureAt(plans.center, up, plans.splats, side);
  if (atCenter.share == 1 || !std::isnormal(radius)) return atCenter;
  const std::vector<Vec3d> offsets = offsetsToCorners(plans, up, side.derived());
  if (offsets.empty()) return atCenter;
  const auto [nearest, farthest] = std::ranges::minmax(offsets, {}, [](const Vec3d& to) { return glm::length(to); });
  const double doubt = glm::smoothstep(kWithinRoom, kBeyondObject, glm::length(farthest) / radius);
  if (!(doubt > 0)) return atCenter;
  const SplatShadow atCorner = enclosureAt(plans.center + nearest, up, plans.splats, side).shadow;
  if (atCorner.share <= atCenter.share) return atCenter;
  return {glm::mix(atCenter.share, atCorner.share, static_cast<float>(doubt)), atCorner.reach};
}

}  // namespace

SplatShadow SplatShadows::shadowOf(const ShadowPlans& plans, const ShadowSource& source, Rasterizer& side) {
  constexpr double kSamePlace = 1e-9;  // of a mesh's size; each light rounds the meshes' centre in its own way
  if (source.isCaptured || plans.splats.empty() || plans.maps.front().solid.empty()) return {};
  if (std::isfinite(source.shadow.reach) || !std::isnormal(glm::length(source.up))) return {1};
  for (const Known& known : known_) {
    if (glm::distance(known.place, plans.center) <= kSamePlace * plans.casterSize) return known.shadow;
  }
  known_.push_back({plans.center, splatShadowOver(plans, glm::normalize(source.up), side)});
  return known_.back().shadow;
}

FloatImage depthsSeenBy(const Camera& camera, std::span<const Instance> splats, Rasterizer& side) {
  Frame frame;
  side.render({.instances = splats, .camera = camera}, {.color = false, .medianDepth = true}, frame);
  return std::move(frame.medianDepth);
}

}  // namespace terrazzo
