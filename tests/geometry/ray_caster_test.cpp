#include <gmock/gmock.h>

#include "support/matchers.h"
#include "support/proxies.h"
#include "terrazzo/geometry/ray_caster.h"

namespace terrazzo::test {
namespace {

TEST(RayCaster, FindsTheFirstHitFromEitherSideWithinItsReach) {
  const RayCaster caster(cube().positions, cube().triangles);
  const RayCaster::Hit none{};
  const RayCaster::Hit outside = caster.firstHit({0.2F, 0.3F, 5}, {0, 0, -2}).value_or(none);
  EXPECT_LT(gap(outside.position, {0.2, 0.3, 1}), 1e-6);
  EXPECT_LT(gap(outside.normal, {0, 0, 1}), 1e-6);
  EXPECT_LT(gap(caster.firstHit({0, 0, 0}, {1, 0.5F, 0}).value_or(none).position, {1, 0.5, 0}), 1e-6);
  EXPECT_FALSE(caster.firstHit({0.2F, 0.3F, 5}, {0, 0, -2}, 1.9F));
}

TEST(RayCaster, TheClosestPointOfABoxIsTheClampedOne) {
  const RayCaster caster(cube().positions, cube().triangles);
  for (const Vec3 point : {Vec3(0.3F, -0.2F, 4), Vec3(2, 3, 0.4F), Vec3(-2, 5, -3)}) {
    EXPECT_LT(gap(caster.closestTo(point).value_or(RayCaster::Hit{}).position, glm::clamp(point, -1.0F, 1.0F)), 1e-6);
  }
  EXPECT_FALSE(caster.closestTo({0, 0, 4}, 2.9F));
}

}  // namespace
}  // namespace terrazzo::test
