#include "terrazzo/scene/surface/ray_probe.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/median.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/geometry/planes.h"

namespace terrazzo::surface {
namespace {

bool hasClearSight(const Obstacles& obstacles, const Vec3d& from, const Vec3d& to, double reach) {
  const double distance = glm::distance(from, to);
  if (distance > reach) return false;
  const std::optional<Obstacles::Hit> hit = obstacles.firstHit(from, (to - from) / distance);
  return !hit || hit->distance > distance;
}

}  // namespace

RayProbe RayProbe::from(const Obstacles& obstacles, const Vec3d& place, double leastFronts) {
  constexpr double kNearRays = 0.04;  // the fraction of rays that may end within the clearance, as on a stray splat
  RayProbe probe{place};
  std::vector<double> distances;
  std::vector<double> sizes;
  for (int ray = 0; ray < kRays; ++ray) {
    const Vec3d direction = sphereDirection(ray, kRays);
    const std::optional<Obstacles::Hit> hit = obstacles.firstHit(place, direction);
    if (!hit || hit->side == Obstacles::Side::Back) continue;
    distances.push_back(hit->distance);
    sizes.push_back(hit->splatSize);
    probe.hits.push_back(hit->distance * direction);
    probe.oneSidedHits += hit->side == Obstacles::Side::Front;
  }
  if (distances.size() < leastFronts * kRays) return {};
  std::ranges::sort(distances);
  probe.range = distances[distances.size() / 2];
  probe.clearance = distances[static_cast<size_t>(kNearRays * kRays)];
  probe.splatSize = median(std::move(sizes));
  return probe;
}

double RayProbe::flatShare(bool byArea) const {
  constexpr int kRoomPlanes = 6;
  // These two are in units of the range.
  constexpr double kFlatness = 0.04;
  constexpr double kWidestWeight = 2;
  std::vector<WeightedPoint> points;
  points.reserve(hits.size());
  for (const Vec3d& hit : hits)
    points.push_back({hit, byArea ? std::pow(std::min(glm::length(hit) / range, kWidestWeight), 2) : 1});
  return shareOnPlanes(points, kRoomPlanes, kFlatness * range);
}

double RayProbe::newShare(const Obstacles& obstacles, std::span<const Vec3d> viewpoints, double reach) const {
  constexpr double kShortOfHit = 0.9;  // of the way to a hit, which keeps clear of a surface's fuzz
  const auto isNew = [&](const Vec3d& hit) {
    const Vec3d point = place + kShortOfHit * hit;
    const auto sees = [&](const Vec3d& viewpoint) { return hasClearSight(obstacles, viewpoint, point, reach); };
    return glm::length(hit) <= reach && std::ranges::none_of(viewpoints, sees);
  };
  return static_cast<double>(std::ranges::count_if(hits, isNew)) / kRays;
}

}  // namespace terrazzo::surface
