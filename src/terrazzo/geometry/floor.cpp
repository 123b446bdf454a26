#include "terrazzo/geometry/floor.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/median.h"
#include "terrazzo/geometry/leveling.h"

namespace terrazzo {

std::optional<GroundPlane> findFloor(std::vector<Vec3d> points, Vec3d up, bool isUpExact) {
  constexpr size_t kGroundSamples = 8000;
  if (points.empty()) return std::nullopt;
  std::vector<double> values(points.size());
  Vec3d middle;
  for (int axis = 0; axis < 3; ++axis) {
    std::ranges::transform(points, values.begin(), [&](const Vec3d& point) { return point[axis]; });
    middle[axis] = median(values);
  }
  std::ranges::transform(points, values.begin(), [&](const Vec3d& point) { return glm::distance(point, middle); });
  const double reach = median(values);

  up = glm::normalize(up);
  if (!isUpExact) {
    std::vector<Vec3d> near;
    for (size_t index = 0; index < points.size(); index += 1 + points.size() / kGroundSamples) {
      if (values[index] < 2 * reach) near.push_back(points[index]);
    }
    const auto isLevel = [&](const GroundPlane& plane) { return glm::dot(plane.normal, up) > std::sqrt(0.5); };
    if (const auto ground = findGround(near, up, reach / 100, isLevel)) up = ground->normal;
  }
  // One camera just above the middle stands in for those that are lost. The ground must lie below it.
  const Shot above{.position = middle + 0.1 * reach * up, .forward = -up};
  const std::optional<Vec3d> floor = findLeveling({&above, 1}, points, up).floor;
  if (!floor) return std::nullopt;
  return GroundPlane{*floor, up};
}

}  // namespace terrazzo
