#include "terrazzo/geometry/floor.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/median.h"

namespace terrazzo {

std::optional<GroundPlane> findFloor(std::vector<Vec3d> points, Vec3d up, bool isUpExact) {
  constexpr size_t kGroundSamples = 8000;
  constexpr double kBackgroundReach = 10;
  // A trained model has few strays, and legs have few splats, so next to none are left below the floor.
  constexpr double kStrayShare = 0.002;
  if (points.empty()) return std::nullopt;
  const Vec3d middle = medianPoint(points);
  std::vector<double> values(points.size());
  std::ranges::transform(points, values.begin(), [&](const Vec3d& point) { return glm::distance(point, middle); });
  const double reach = median(values);

  up = glm::normalize(up);
  std::vector<Vec3d> near;
  std::vector<double> heights;
  for (size_t index = 0; index < points.size(); index += 1 + points.size() / kGroundSamples) {
    if (values[index] <= 2 * reach) near.push_back(points[index]);
    if (values[index] <= kBackgroundReach * reach) heights.push_back(glm::dot(points[index] - middle, up));
  }
  const double leastCosine = std::cos(glm::radians(isUpExact ? 15.0 : 45.0));
  const auto isLevel = [&](const GroundPlane& plane) { return glm::dot(plane.normal, up) > leastCosine; };
  if (const auto ground = findGround(near, up, reach / 100, isLevel)) {
    if (!isUpExact) up = ground->normal;
    return GroundPlane{middle - up * ground->heightOf(middle) / glm::dot(up, ground->normal), up};
  }
  if (heights.empty()) return std::nullopt;
  const auto lowest = heights.begin() + static_cast<ptrdiff_t>(kStrayShare * static_cast<double>(heights.size()));
  std::ranges::nth_element(heights, lowest);
  return GroundPlane{middle + *lowest * up, up};
}

}  // namespace terrazzo
