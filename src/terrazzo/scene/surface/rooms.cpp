#include "terrazzo/scene/surface/rooms.h"

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/geometry/planes.h"

namespace terrazzo::surface {
namespace {

constexpr int kPlaces = 4096;     // so a room of a five-hundredth of the bounds still has several
constexpr int kTrialPlaces = 64;  // these decide whether there are rooms at all
constexpr int kRays = 256;
constexpr double kRoomShare = 0.1;  // of the trial places; in an interior, this many lie well inside a room

// A place is indoors if this fraction of its rays hit a front face. The cameras outside see enough of any other place.
constexpr double kLeastFronts = 0.7;
constexpr double kNearRays = 0.04;  // the fraction of rays that may end within the clearance, as on a stray splat

// These are in units of a place's range.
constexpr double kLeastClearance = 0.25;  // from nearer, a wall fills half the view and shows little
constexpr double kFlatness = 0.04;
constexpr double kWidestWeight = 2;
constexpr double kViewpointReach = 2.5;

constexpr double kNewShare = 0.06;   // a place gets a camera if this fraction of its rays show something new
constexpr double kShortOfHit = 0.9;  // of the way to a hit, which keeps clear of a surface's fuzz

constexpr int kRoomPlanes = 6;
constexpr double kLeastFlatShare = 0.65;  // a bare room has 1, and a ball under a half
constexpr double kLeastRange = 0.15;      // of the usual one; a narrower hollow is the inside of a wall
constexpr double kMostViewpoints = 1000;

// In a cluttered scan every place shows something new, so the volume indoors limits the viewpoints. A bare room holds
// about ten cubes of its range.
constexpr double kViewpointsPerCube = 2;
constexpr double kViewpointsAlwaysAllowed = 8;

// Roberts's sequence: however many are taken, they fill the box evenly.
Vec3d placeIn(const Box& bounds, size_t index) {
  constexpr double kRoot = 1.2207440846057594;  // of x^4 = x + 1
  const Vec3d step = 1.0 / Vec3d(kRoot, kRoot * kRoot, kRoot * kRoot * kRoot);
  return bounds.min + bounds.size() * glm::fract(0.5 + step * static_cast<double>(index));
}

// What is seen from one place. Outdoors, or behind one-sided faces, both lengths are 0.
struct RayProbe {
  Vec3d place{0};
  double range = 0;  // the median distance
  double clearance = 0;
  std::vector<Vec3d> hits;  // from the place
  int oneSidedHits = 0;

  bool isClear() const { return clearance >= kLeastClearance * range; }
};

RayProbe probeFrom(const Obstacles& obstacles, const Vec3d& place) {
  RayProbe probe{place};
  std::vector<double> distances;
  for (int ray = 0; ray < kRays; ++ray) {
    const Vec3d direction = sphereDirection(ray, kRays);
    const std::optional<Obstacles::Hit> hit = obstacles.firstHit(place, direction);
    if (!hit || hit->side == Obstacles::Side::Back) continue;
    distances.push_back(hit->distance);
    probe.hits.push_back(hit->distance * direction);
    probe.oneSidedHits += hit->side == Obstacles::Side::Front;
  }
  if (distances.size() < kLeastFronts * kRays) return {};
  std::ranges::sort(distances);
  probe.range = distances[distances.size() / 2];
  probe.clearance = distances[static_cast<size_t>(kNearRays * kRays)];
  return probe;
}

// The gaps between a furry object's splats have flat sides too, but are far smaller.
double leastRoomRange(const Obstacles& obstacles, const Box& bounds) {
  constexpr double kShareOfShortestSide = 0.08;  // that of a room in a building of about five floors
  const Vec3d size = bounds.size();
  // A sheet's shortest side is next to nothing, so the splats' own size counts too.
  return std::max(kShareOfShortestSide * std::min({size.x, size.y, size.z}), obstacles.splatWidth());
}

// One-sided faces say which side is meant to be seen. Otherwise a room is known by its flat sides.
bool isInRoom(const RayProbe& probe, const Obstacles& obstacles, const Box& bounds) {
  if (probe.range == 0) return false;
  if (probe.oneSidedHits >= kLeastFronts * kRays) return true;
  if (probe.range < leastRoomRange(obstacles, bounds) || !probe.isClear()) return false;
  std::vector<WeightedPoint> points;
  points.reserve(probe.hits.size());
  for (const Vec3d& hit : probe.hits) {
    points.push_back({hit, std::pow(std::min(glm::length(hit) / probe.range, kWidestWeight), 2)});  // by area
  }
  return shareOnPlanes(points, kRoomPlanes, kFlatness * probe.range) >= kLeastFlatShare;
}

bool hasRooms(const Obstacles& obstacles, const Box& bounds) {
  std::array<bool, kTrialPlaces> inRoom{};
  parallelTasks(inRoom.size(), [&](size_t index, int) {
    inRoom[index] = isInRoom(probeFrom(obstacles, placeIn(bounds, index)), obstacles, bounds);
  });
  return std::ranges::count(inRoom, true) >= kRoomShare * kTrialPlaces;
}

bool hasClearSight(const Obstacles& obstacles, const Vec3d& from, const Vec3d& to, double reach) {
  const double distance = glm::distance(from, to);
  if (distance > reach) return false;
  const std::optional<Obstacles::Hit> hit = obstacles.firstHit(from, (to - from) / distance);
  return !hit || hit->distance > distance;
}

bool showsSomethingNew(const Obstacles& obstacles, const RayProbe& probe, std::span<const Vec3d> viewpoints,
                       double reach) {
  const auto isNew = [&](const Vec3d& hit) {
    const Vec3d point = probe.place + kShortOfHit * hit;
    const auto sees = [&](const Vec3d& viewpoint) { return hasClearSight(obstacles, viewpoint, point, reach); };
    return glm::length(hit) <= reach && std::ranges::none_of(viewpoints, sees);
  };
  return std::ranges::count_if(probe.hits, isNew) >= kNewShare * kRays;
}

}  // namespace

std::vector<Vec3d> findInteriorViewpoints(const Obstacles& obstacles, const Box& bounds, bool isInterior) {
  if (!isInterior && !hasRooms(obstacles, bounds)) return {};
  std::vector<RayProbe> probes(kPlaces);
  parallelTasks(probes.size(),
                [&](size_t index, int) { probes[index] = probeFrom(obstacles, placeIn(bounds, index)); });
  std::erase_if(probes, [](const RayProbe& probe) { return probe.range == 0; });
  if (probes.empty()) return {};
  std::vector<double> ranges(probes.size());
  std::ranges::transform(probes, ranges.begin(), &RayProbe::range);
  const double usualRange = std::max(median(std::move(ranges)), leastRoomRange(obstacles, bounds));
  const Vec3d cubes = bounds.size() / usualRange;
  const double cubesIndoors = cubes.x * cubes.y * cubes.z * static_cast<double>(probes.size()) / kPlaces;
  const auto most =
      static_cast<size_t>(std::min(kMostViewpoints, kViewpointsAlwaysAllowed + kViewpointsPerCube * cubesIndoors));

  // The middles of the rooms come first, and then what they do not see.
  std::ranges::stable_sort(probes, std::greater<>(), &RayProbe::clearance);
  std::vector<Vec3d> viewpoints;
  for (const RayProbe& probe : probes) {
    if (probe.range < kLeastRange * usualRange || !probe.isClear()) continue;
    const double reach = kViewpointReach * std::max(probe.range, usualRange);
    if (showsSomethingNew(obstacles, probe, viewpoints, reach)) viewpoints.push_back(probe.place);
    if (viewpoints.size() == most) break;
  }
  return viewpoints;
}

}  // namespace terrazzo::surface
