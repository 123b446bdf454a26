#include "terrazzo/model/edit/coarsen.h"

#include <gmock/gmock.h>

#include "support/shapes.h"

namespace terrazzo::test {
namespace {

TEST(Coarsen, TwoFaintSplatsKeepTheirMomentsAndShareTheirSh) {
  Gaussians pair = gaussiansOf({{.position = {0, 0, 0}, .sigma = Vec3(1), .color = kRed, .opacity = 0.3F},
                                {.position = {4, 0, 0}, .sigma = Vec3(1), .color = kBlue, .opacity = 0.1F}},
                               1);
  pair.shOf(1)[2] = Vec3(1);
  const Gaussians one = coarserLevels(pair, 1).at(0);
  ASSERT_EQ(one.size(), 1);
  EXPECT_LT(glm::distance(one.positions[0], Vec3(1, 0, 0)), 1e-5);
  EXPECT_LT(glm::distance(colorFromDc(one.shOf(0)[0]), Vec3(0.75, 0, 0.25)), 1e-5);
  EXPECT_LT(glm::distance(one.shOf(0)[2], Vec3(0.25)), 1e-5);
  // Along X, the variance is their own 1 and the 3/4 * 1 + 1/4 * 9 of their centres.
  const Mat3d covariance = one.axes(0) * glm::transpose(one.axes(0));
  for (int axis = 0; axis < 3; ++axis)
    EXPECT_LT(glm::distance(covariance[axis], Mat3d(4, 0, 0, 0, 1, 0, 0, 0, 1)[axis]), 1e-4);
  // Its outline is once to twice theirs, by the side that it is seen from.
  EXPECT_THAT(opacityFromLogit(one.opacityLogits[0]), testing::AllOf(testing::Gt(0.2), testing::Lt(0.3)));
}

TEST(Coarsen, SmallSplatsMergeBeforeLargeOnes) {
  std::vector<Splat> splats{{.position = {-9, 0, 0}, .sigma = Vec3(3)}, {.position = {9, 0, 0}, .sigma = Vec3(3)}};
  for (int i = 0; i < 4; ++i) splats.push_back({.position = {0.1F * i, 0, 0}});
  const std::vector<Gaussians> levels = coarserLevels(gaussiansOf(splats), 4);
  EXPECT_THAT(levels[0].positions, testing::IsSupersetOf({splats[0].position, splats[1].position}));
  std::vector<size_t> sizes(levels.size());
  std::ranges::transform(levels, sizes.begin(), &Gaussians::size);
  EXPECT_THAT(sizes, testing::ElementsAre(3, 2, 1, 1));
}

TEST(Coarsen, PointsClearSplatsAndVastOnesGiveFiniteValues) {
  for (const float sigma : {0.0F, 1e-30F, 1e30F}) {
    const Splat odd{.sigma = Vec3(sigma), .opacity = 0};
    const Gaussians one =
        coarserLevels(gaussiansOf({odd, odd, {.position = Vec3(1e30F), .sigma = {sigma, 0, 0}}}), 2).at(1);
    EXPECT_EQ(one.positions.at(0) * 0.0F + one.logScales[0] * 0.0F + one.sh[0] * 0.0F, Vec3(0)) << sigma;
    EXPECT_TRUE(std::isfinite(one.opacityLogits[0] + glm::length(one.rotations[0]))) << sigma;
  }
}

}  // namespace
}  // namespace terrazzo::test
