#include "terrazzo/scene/surface/standpoints.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/scene/surface/ray_probe.h"

namespace terrazzo::surface {
namespace {

constexpr size_t kChords = 4096;
constexpr size_t kLeastStandpoints = 40;  // with fewer clear places, the free space is only gaps

// A direction for each number, unrelated to its neighbours'.
Vec3d scatteredDirection(size_t index) {
  constexpr size_t kStride = 1583;
  return sphereDirection(index * kStride % kChords, kChords);
}

Vec3d splatSample(const Obstacles& obstacles, size_t index, size_t count) {
  return obstacles.splatSamples()[index * obstacles.splatSamples().size() / count];
}

// Each place is the middle of a free line from a splat to whatever it meets. So the places lie in free space, and most
// are where the capture has most detail, however far its background reaches.
std::vector<RayProbe> probesAmongSplats(const Obstacles& obstacles) {
  constexpr double kGroundFronts = 0.5;  // as on open ground
  const double fuzz = 2 * obstacles.splatWidth();
  std::vector<RayProbe> probes(kChords);
  parallelTasks(kChords, [&](size_t index, int) {
    const Vec3d direction = scatteredDirection(index);
    const Vec3d start = splatSample(obstacles, index, kChords) + fuzz * direction;
    const std::optional<Obstacles::Hit> hit = obstacles.firstHit(start, direction);
    if (hit && hit->distance > fuzz)
      probes[index] = RayProbe::from(obstacles, start + hit->distance / 2 * direction, kGroundFronts);
  });
  std::erase_if(probes, [](const RayProbe& probe) { return probe.range == 0 || !probe.isClear(); });
  return probes;
}

double splatSizeFromOutside(const Obstacles& obstacles, const Box& bounds) {
  std::vector<double> sizes;
  for (size_t index = 0; index < kChords; ++index) {
    const Vec3d direction = scatteredDirection(index);
    const auto hit =
        obstacles.firstHit(splatSample(obstacles, index, kChords) - glm::length(bounds.size()) * direction, direction);
    if (hit) sizes.push_back(hit->splatSize);
  }
  return sizes.empty() ? 0 : median(std::move(sizes));
}

// It takes a few hundred of the probes, which is enough for a median.
double medianOf(std::span<const RayProbe> probes, const auto& measure) {
  constexpr size_t kEnough = 200;
  std::vector<double> values;
  for (size_t i = 0; i < probes.size(); i += probes.size() / kEnough + 1)
    values.push_back(std::invoke(measure, probes[i]));
  return median(std::move(values));
}

// A scan that was cropped to its walls may be as sharp outside as inside. Its hollows are far wider than its splats,
// and flatter than a ball, though furniture makes them less flat than a bare room.
bool areFurnishedRooms(std::span<const RayProbe> probes) {
  constexpr double kLeastSplatsAcross = 8;
  constexpr double kFurnishedFlatShare = 0.55;
  return medianOf(probes, &RayProbe::range) >= kLeastSplatsAcross * medianOf(probes, &RayProbe::splatSize) &&
         medianOf(probes, [](const RayProbe& probe) { return probe.flatShare(false); }) >= kFurnishedFlatShare;
}

}  // namespace

Standpoints findStandpoints(const Obstacles& obstacles, const Box& bounds) {
  // Training makes splats small on the side that the photographs show. Those of an object are about as large from its
  // hollows as from outside, or larger, and those of a flat are a quarter of the size.
  constexpr double kSharperWithin = 1.6;
  constexpr double kClosedShare = 0.8;  // of the rays
  constexpr size_t kLeastPlaces = 32;
  constexpr double kLeastShareOfRange = 0.4;
  constexpr double kReach = 2.5;      // times the usual range
  constexpr double kNewShare = 0.12;  // in a cluttered scan, every place shows a little that is new
  constexpr size_t kMostPlaces = 200;
  if (obstacles.splatSamples().empty()) return {};
  std::vector<RayProbe> probes = probesAmongSplats(obstacles);
  if (probes.size() < kLeastStandpoints) return {};
  // The half from which the splats look finest tells what the photographs saw.
  std::ranges::stable_sort(probes, {}, [](const RayProbe& probe) { return probe.splatSize / probe.range; });
  const std::span<const RayProbe> finest = std::span(probes).first(probes.size() / 2);
  const double largest = kSharperWithin * medianOf(finest, &RayProbe::splatSize);
  const double range = medianOf(finest, &RayProbe::range);
  const bool isSharperWithin = splatSizeFromOutside(obstacles, bounds) > largest;
  const bool isClosed =
      medianOf(finest, [](const RayProbe& probe) { return probe.hits.size(); }) >= kClosedShare * RayProbe::kRays;
  if (!isSharperWithin && !(isClosed && areFurnishedRooms(finest))) return {};
  Standpoints found{.isSharperWithin = isSharperWithin, .isClosed = isClosed};

  // The others are under the floor, behind a wall or inside the furniture.
  std::erase_if(probes, [&](const RayProbe& probe) {
    return probe.splatSize > largest || probe.range < kLeastShareOfRange * range;
  });
  // The middles of rooms come first. A place in a great void is no better than those.
  std::ranges::stable_sort(probes, std::greater<>(), [&](const RayProbe& probe) {
    return probe.clearance / std::max(1.0, std::pow(probe.range / range, 2));
  });
  for (const RayProbe& probe : probes) {
    if (probe.newShare(obstacles, found.places, kReach * range) >= kNewShare) found.places.push_back(probe.place);
    if (found.places.size() == kMostPlaces) break;
  }
  // In the open a few places see everything, but what stands in the middle is small in their views.
  const size_t missing = kLeastPlaces - std::min(kLeastPlaces, found.places.size());
  for (size_t i = 0; i < missing && !probes.empty(); ++i)
    found.places.push_back(probes[(2 * i + 1) * probes.size() / (2 * missing)].place);
  return found;
}

}  // namespace terrazzo::surface
