#include "terrazzo/geometry/planes.h"

#include <random>
#include <vector>

namespace terrazzo {

double shareOnPlanes(std::span<const WeightedPoint> points, int planes, double tolerance) {
  constexpr int kTrials = 300;  // finds a plane that has a quarter of the points 99 times in 100
  std::vector<WeightedPoint> left(points.begin(), points.end());
  const auto isOn = [&](const Vec4d& plane, const WeightedPoint& point) {
    return std::abs(glm::dot(plane, Vec4d(point.position, 1))) <= tolerance;
  };
  std::minstd_rand random;
  double flat = 0;
  for (; planes > 0 && left.size() >= 3; --planes) {
    Vec4d best(0, 0, 0, kInfinity);
    double most = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      const auto pick = [&] { return left[random() % left.size()].position; };
      const Mat3d corners{pick(), pick(), pick()};
      const Vec3d normal = glm::normalize(glm::cross(corners[1] - corners[0], corners[2] - corners[0]));
      const Vec4d plane(normal, -glm::dot(normal, corners[0]));  // NaN holds no point
      double weight = 0;
      for (const WeightedPoint& point : left) weight += isOn(plane, point) ? point.weight : 0;
      if (weight <= most) continue;
      most = weight;
      best = plane;
    }
    flat += most;
    std::erase_if(left, [&](const WeightedPoint& point) { return isOn(best, point); });
  }
  double rest = 0;
  for (const WeightedPoint& point : left) rest += point.weight;
  return flat > 0 ? flat / (flat + rest) : 0;
}

}  // namespace terrazzo
