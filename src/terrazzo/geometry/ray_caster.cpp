#include "terrazzo/geometry/ray_caster.h"

#include "terrazzo/geometry/bvh.h"

namespace terrazzo {

struct RayCaster::Parts {
  TriangleBvh bvh;

  Hit hitAt(uint32_t face, const Vec2d& shares) const {
    const Corners corners = bvh.cornersOf(face);
    return {{face, shares}, pointOf(corners, shares), glm::normalize(areaNormal(corners))};
  }
};

RayCaster::RayCaster(std::span<const Vec3> positions, std::span<const Triangle> triangles)
    : parts_(std::make_unique<Parts>(Parts{{positions, triangles}})) {}

RayCaster::~RayCaster() = default;

std::optional<RayCaster::Hit> RayCaster::firstHit(const Vec3& origin, const Vec3& direction, float reach) const {
  const std::optional<TriangleBvh::Crossing> crossing = parts_->bvh.first({origin, direction, 0, reach});
  if (!crossing) return std::nullopt;
  return parts_->hitAt(crossing->face, crossing->shares);
}

std::optional<RayCaster::Hit> RayCaster::closestTo(const Vec3& point, float radius) const {
  constexpr double kRoundingMargin = 1.00001;
  double least = radius;
  std::optional<uint32_t> best;
  Vec2d bestShares(0);
  const auto visit = [&](uint32_t face) {
    const Corners corners = parts_->bvh.cornersOf(face);
    const Vec2d shares = closestShares(corners, point);
    const double distance = glm::distance(pointOf(corners, shares), Vec3d(point));
    if (distance < least || (distance == least && face <= best.value_or(~0U))) {
      least = distance;
      best = face;
      bestShares = shares;
    }
    return static_cast<float>(least * kRoundingMargin);
  };
  parts_->bvh.forEachNear(point, radius, std::cref(visit));
  if (!best) return std::nullopt;
  return parts_->hitAt(*best, bestShares);
}

}  // namespace terrazzo
