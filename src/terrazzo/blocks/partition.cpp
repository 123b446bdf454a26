#include "terrazzo/blocks/partition.h"

#include <algorithm>
#include <optional>

#include "terrazzo/core/error.h"

namespace terrazzo::blocks {
namespace {

// Returns the principal axes of the camera positions, the thinnest first. Spread along `ignored` does not count.
Mat3d principalAxes(std::span<const Vec3d> cameras, const Vec3d& ignored) {
  Vec3d mean(0);
  for (const Vec3d& camera : cameras) mean += camera / static_cast<double>(cameras.size());
  Mat3d spread(0);
  for (const Vec3d& camera : cameras) {
    const Vec3d offset = camera - mean - ignored * glm::dot(camera - mean, ignored);
    spread += glm::outerProduct(offset, offset);
  }
  return symmetricEigen(spread).axes;
}

// Returns how many of the sorted `places` go to the first `below` of `count` blocks. Cameras at the same place stay
// together.
size_t shareBelow(std::span<const double> places, size_t below, size_t count) {
  const auto wanted = static_cast<double>(places.size() * below) / static_cast<double>(count);
  const auto miss = [&](size_t share) { return std::abs(static_cast<double>(share) - wanted); };
  std::optional<size_t> best;
  for (size_t share = below; share + (count - below) <= places.size(); ++share) {
    const bool isGap = places[share] - places[share - 1] > 1e-6 * (places.back() - places.front());
    if (isGap && (!best || miss(share) < miss(*best))) best = share;
  }
  if (!best) throw Error("its cameras have too few distinct positions for so many blocks");
  return *best;
}

// Each cut goes across the cameras' longest axis, which keeps regions compact and their borders short.
void cut(const Region& region, std::span<Vec3d> cameras, size_t count, const Vec3d& up, std::vector<Region>& regions) {
  if (count == 1) return regions.push_back(region);
  const Vec3d normal = principalAxes(cameras, up)[2];
  const auto placeOf = [&](const Vec3d& camera) { return glm::dot(normal, camera); };
  std::ranges::sort(cameras, {}, placeOf);
  std::vector<double> places(cameras.size());
  std::ranges::transform(cameras, places.begin(), placeOf);
  const size_t share = shareBelow(places, count / 2, count);
  const double offset = (places[share - 1] + places[share]) / 2;

  Region side = region;
  side.sides.push_back({-normal, -offset});
  cut(side, cameras.first(share), count / 2, up, regions);
  side.sides.back() = {normal, offset};
  cut(side, cameras.subspan(share), count - count / 2, up, regions);
}

}  // namespace

std::vector<Region> partition(std::span<const Vec3d> cameras, size_t count) {
  std::vector<Vec3d> sorted(cameras.begin(), cameras.end());
  std::vector<Region> regions;
  cut({}, sorted, count, principalAxes(cameras, Vec3d(0))[0], regions);
  return regions;
}

}  // namespace terrazzo::blocks
