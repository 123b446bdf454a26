#include "terrazzo/render/cpu/groups.h"

#include <algorithm>

namespace terrazzo::cpu {

void GroupBounds::enclose(size_t group, std::span<const Vec4d> balls) {
  Box box;
  for (const Vec4d& ball : balls) box.add(Vec3d(ball));
  const Vec3 center = box.empty() ? Vec3d(0) : box.center();
  double radius = 0;
  for (const Vec4d& ball : balls) radius = std::max(radius, glm::distance(Vec3d(ball), Vec3d(center)) + ball.w);
  set(group, center, radius);
}

void GroupBounds::set(size_t group, const Vec3& center, double radius) {
  constexpr double kRoundingMargin = 1.0001;
  Spheres& spheres = spheres_[group / kLanes];
  for (int axis = 0; axis < 3; ++axis) spheres.center[axis][group % kLanes] = center[axis];
  spheres.radius[group % kLanes] = static_cast<float>(radius * kRoundingMargin);
}

}  // namespace terrazzo::cpu
