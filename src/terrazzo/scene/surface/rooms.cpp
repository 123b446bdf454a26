#include "terrazzo/scene/surface/rooms.h"

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/scene/surface/ray_probe.h"

namespace terrazzo::surface {
namespace {

constexpr int kPlaces = 4096;       // so a room of a five-hundredth of the bounds still has several
constexpr int kTrialPlaces = 64;    // these decide whether there are rooms at all
constexpr double kRoomShare = 0.1;  // of the trial places; in an interior, this many lie well inside a room

// A place is indoors if this fraction of its rays hit a front face. The cameras outside see enough of any other place.
constexpr double kLeastFronts = 0.7;

constexpr double kViewpointReach = 2.5;  // times a place's range

constexpr double kNewShare = 0.06;  // a place gets a camera if this fraction of its rays show something new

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
  if (probe.oneSidedHits >= kLeastFronts * RayProbe::kRays) return true;
  if (probe.range < leastRoomRange(obstacles, bounds) || !probe.isClear()) return false;
  return probe.flatShare(true) >= kLeastFlatShare;
}

bool hasRooms(const Obstacles& obstacles, const Box& bounds) {
  std::array<bool, kTrialPlaces> inRoom{};
  parallelTasks(inRoom.size(), [&](size_t index, int) {
    inRoom[index] = isInRoom(RayProbe::from(obstacles, placeIn(bounds, index), kLeastFronts), obstacles, bounds);
  });
  return std::ranges::count(inRoom, true) >= kRoomShare * kTrialPlaces;
}

}  // namespace

std::vector<Vec3d> findInteriorViewpoints(const Obstacles& obstacles, const Box& bounds, bool isInterior) {
  if (!isInterior && !hasRooms(obstacles, bounds)) return {};
  std::vector<RayProbe> probes(kPlaces);
  parallelTasks(probes.size(), [&](size_t index, int) {
    probes[index] = RayProbe::from(obstacles, placeIn(bounds, index), kLeastFronts);
  });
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
    if (probe.newShare(obstacles, viewpoints, reach) >= kNewShare) viewpoints.push_back(probe.place);
    if (viewpoints.size() == most) break;
  }
  return viewpoints;
}

}  // namespace terrazzo::surface
