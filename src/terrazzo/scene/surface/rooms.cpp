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
constexpr double kRoomShare = 0.1;  // of those, that lie well inside a room if it is an interior

// Of the rays from a place indoors. From anywhere else, the cameras outside see enough.
constexpr double kLeastFronts = 0.7;
constexpr double kNearRays = 0.04;  // may be shorter than its clearance, as on a stray splat

// These are in units of a place's range.
constexpr double kLeastClearance = 0.25;  // from nearer, a wall fills half the view and shows little
constexpr double kFlatness = 0.04;
constexpr double kWidestWeight = 2;
constexpr double kStationReach = 2.5;

constexpr double kNewShare = 0.06;   // of the rays from a place, that must show something new for it to be a station
constexpr double kShortOfHit = 0.9;  // of the way to a hit, which keeps clear of a surface's fuzz

constexpr int kRoomPlanes = 6;
constexpr double kLeastFlatShare = 0.65;  // a bare room has 1, and a ball under a half
constexpr double kLeastRange = 0.15;      // of the usual one; a narrower hollow is the inside of a wall
constexpr size_t kMostStations = 1000;

// Roberts's sequence: however many are taken, they fill the box evenly.
Vec3d placeIn(const Box& bounds, size_t index) {
  constexpr double kRoot = 1.2207440846057594;  // of x^4 = x + 1
  const Vec3d step = 1.0 / Vec3d(kRoot, kRoot * kRoot, kRoot * kRoot * kRoot);
  return bounds.min + bounds.size() * glm::fract(0.5 + step * static_cast<double>(index));
}

// What is seen from one place. Outdoors, or behind one-sided faces, both lengths are 0.
struct Look {
  Vec3d place{0};
  double range = 0;  // the median distance
  double clearance = 0;
  std::vector<Vec3d> hits;  // from the place
  int oneSidedHits = 0;

  bool isClear() const { return clearance >= kLeastClearance * range; }
};

Look lookFrom(const Obstacles& obstacles, const Vec3d& place) {
  Look look{place};
  std::vector<double> distances;
  for (int ray = 0; ray < kRays; ++ray) {
    const Vec3d direction = sphereDirection(ray, kRays);
    const std::optional<Obstacles::Hit> hit = obstacles.firstHit(place, direction);
    if (!hit || hit->side == Obstacles::Side::Back) continue;
    distances.push_back(hit->distance);
    look.hits.push_back(hit->distance * direction);
    look.oneSidedHits += hit->side == Obstacles::Side::Front;
  }
  if (distances.size() < kLeastFronts * kRays) return {};
  std::ranges::sort(distances);
  look.range = distances[distances.size() / 2];
  look.clearance = distances[static_cast<size_t>(kNearRays * kRays)];
  return look;
}

// The gaps between a furry object's splats have flat sides too, but are far smaller.
double leastRoomRange(const Box& bounds) {
  constexpr double kShareOfShortestSide = 0.08;  // that of a room in a building of about five floors
  const Vec3d size = bounds.size();
  return kShareOfShortestSide * std::min({size.x, size.y, size.z});
}

// One-sided faces say which side is meant to be seen. Otherwise a room is known by its flat sides.
bool isInRoom(const Look& look, const Box& bounds) {
  if (look.range == 0) return false;
  if (look.oneSidedHits >= kLeastFronts * kRays) return true;
  if (look.range < leastRoomRange(bounds) || !look.isClear()) return false;
  std::vector<WeightedPoint> points;
  points.reserve(look.hits.size());
  for (const Vec3d& hit : look.hits) {
    points.push_back({hit, std::pow(std::min(glm::length(hit) / look.range, kWidestWeight), 2)});  // by area
  }
  return shareOnPlanes(points, kRoomPlanes, kFlatness * look.range) >= kLeastFlatShare;
}

bool hasRooms(const Obstacles& obstacles, const Box& bounds) {
  std::array<bool, kTrialPlaces> inRoom{};
  parallelTasks(inRoom.size(), [&](size_t index, int) {
    inRoom[index] = isInRoom(lookFrom(obstacles, placeIn(bounds, index)), bounds);
  });
  return std::ranges::count(inRoom, true) >= kRoomShare * kTrialPlaces;
}

bool hasClearSight(const Obstacles& obstacles, const Vec3d& from, const Vec3d& to, double reach) {
  const double distance = glm::distance(from, to);
  if (distance > reach) return false;
  const std::optional<Obstacles::Hit> hit = obstacles.firstHit(from, (to - from) / distance);
  return !hit || hit->distance > distance;
}

bool showsSomethingNew(const Obstacles& obstacles, const Look& look, std::span<const Vec3d> stations, double reach) {
  const auto isNew = [&](const Vec3d& hit) {
    const Vec3d point = look.place + kShortOfHit * hit;
    const auto sees = [&](const Vec3d& station) { return hasClearSight(obstacles, station, point, reach); };
    return glm::length(hit) <= reach && std::ranges::none_of(stations, sees);
  };
  return std::ranges::count_if(look.hits, isNew) >= kNewShare * kRays;
}

}  // namespace

std::vector<Vec3d> findStations(const Obstacles& obstacles, const Box& bounds, bool isInterior) {
  if (!isInterior && !hasRooms(obstacles, bounds)) return {};
  std::vector<Look> looks(kPlaces);
  parallelTasks(looks.size(), [&](size_t index, int) { looks[index] = lookFrom(obstacles, placeIn(bounds, index)); });
  std::erase_if(looks, [](const Look& look) { return look.range == 0; });
  if (looks.empty()) return {};
  std::vector<double> ranges(looks.size());
  std::ranges::transform(looks, ranges.begin(), &Look::range);
  const double usualRange = std::max(median(std::move(ranges)), leastRoomRange(bounds));

  // The middles of the rooms come first, and then what they do not see.
  std::ranges::stable_sort(looks, std::greater<>(), &Look::clearance);
  std::vector<Vec3d> stations;
  for (const Look& look : looks) {
    if (look.range < kLeastRange * usualRange || !look.isClear()) continue;
    const double reach = kStationReach * std::max(look.range, usualRange);
    if (showsSomethingNew(obstacles, look, stations, reach)) stations.push_back(look.place);
    if (stations.size() == kMostStations) break;
  }
  return stations;
}

}  // namespace terrazzo::surface
