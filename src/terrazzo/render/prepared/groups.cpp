#include "terrazzo/render/prepared/groups.h"

#include <algorithm>
#include <cassert>

namespace terrazzo {

void GroupBounds::Level::enclose(size_t index, std::span<const Vec4d> balls) {
  Box box;
  for (const Vec4d& ball : balls) box.add(Vec3d(ball));
  const Vec3 center = box.empty() ? Vec3d(0) : box.center();
  double radius = 0;
  for (const Vec4d& ball : balls) radius = std::max(radius, glm::distance(Vec3d(ball), Vec3d(center)) + ball.w);
  set(index, center, radius);
}

void GroupBounds::Level::set(size_t index, const Vec3& center, double radius) {
  constexpr double kRoundingMargin = 1.0001;
  Spheres& own = spheres[index / kLanes];
  for (int axis = 0; axis < 3; ++axis) own.center[axis][index % kLanes] = center[axis];
  own.radius[index % kLanes] = static_cast<float>(radius * kRoundingMargin);
}

Vec4 GroupBounds::Level::ballOf(size_t index) const {
  const Spheres& own = spheres[index / kLanes];
  const size_t lane = index % kLanes;
  return {inLane(own.center, lane), own.radius[lane]};
}

void GroupBounds::addLevels() {
  assert(levels_.size() == 1 && "the levels are added once");
  constexpr size_t kFewSpheres = size_t{4} * kLanes;
  while (levels_.back().size > kFewSpheres) {
    const Level& below = levels_.back();
    Level above{below.spheres.size(), std::vector<Spheres>(groupsFor(below.spheres.size()))};
    for (size_t index = 0; index < above.size; ++index) {
      std::array<Vec4d, kLanes> balls{};
      const size_t count = std::min<size_t>(kLanes, below.size - index * kLanes);
      for (size_t lane = 0; lane < count; ++lane) balls[lane] = below.ballOf(index * kLanes + lane);
      above.enclose(index, std::span(balls).first(count));
    }
    levels_.push_back(std::move(above));
  }
}

}  // namespace terrazzo
