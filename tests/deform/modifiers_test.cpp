#include <gmock/gmock.h>

#include <numbers>
#include "support/matchers.h"
#include "support/proxies.h"
#include "terrazzo/deform/modifiers.h"

namespace terrazzo::test {
namespace {

// On a shape from -1 to 1, with Y up.
Vec3d modified(const Modifier& modifier, const Vec3& point) {
  std::vector points{point};
  applyModifier(modifier, 0, {0, 1, 0}, cube().positions, points);
  return points[0];
}

TEST(Modifier, ABendLaysTheAxisOnACircleOfItsOwnLength) {
  const Modifier bend{.type = Modifier::Type::Bend, .amount = {90}};
  const double radius = 4 / std::numbers::pi;
  EXPECT_LT(gap(modified(bend, {0, 1, 0.5F}), {radius, radius - 1, 0.5}), 1e-6);
  EXPECT_LT(gap(modified(bend, {0.25F, 1, 0}), {radius, radius - 1.25, 0}), 1e-6);
  EXPECT_LT(gap(modified(bend, {0, 3, 0}), {radius + 2, radius - 1, 0}), 1e-6) << "past the end";
  EXPECT_EQ(modified(bend, {0.5F, -2, 0}), Vec3d(0.5, -2, 0)) << "before the start";
  EXPECT_LT(gap(modified({.amount = {90}, .toward = Vec3d(0, 1, -1)}, {0, 1, 0}), {0, radius - 1, -radius}), 1e-6);
  EXPECT_LT(gap(modified({.amount = {1e-7}}, {0.5F, 1, 0}), {0.5, 1, 0}), 1e-6);
}

TEST(Modifier, TwistTaperAndStretchGrowAlongTheirLength) {
  using enum Modifier::Type;
  EXPECT_LT(gap(modified({.type = Twist, .amount = {180}}, {1, 0, 0}), {0, 0, -1}), 1e-6);
  EXPECT_LT(gap(modified({.type = Twist, .amount = {180}, .origin = Vec3d(2, 0, 0)}, {1, 1, 0}), {3, 1, 0}), 1e-6);
  EXPECT_LT(gap(modified({.type = Taper, .amount = {0.5}}, {1, 0, -1}), {0.75, 0, -0.75}), 1e-6);
  EXPECT_LT(gap(modified({.type = Stretch, .amount = {3}, .axis = Vec3d(-2, 0, 0)}, {0, 1, 1}), {-2, 1, 1}), 1e-6);
  EXPECT_LT(gap(modified({.type = Stretch, .amount = {3}, .origin = Vec3d(0), .length = 0.5}, {0, 1, 1}), {0, 2, 1}),
            1e-6);
}

TEST(Modifier, RefusesABendAlongItsAxis) {
  EXPECT_THAT(errorOf([] { modified({.toward = Vec3d(0, -1, 0)}, Vec3(0)); }), testing::HasSubstr("not be parallel"));
}

}  // namespace
}  // namespace terrazzo::test
