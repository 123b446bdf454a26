#include "terrazzo/core/maths.h"

#include <random>

#include "support/matchers.h"
#include "support/shapes.h"
#include "terrazzo/core/color.h"

namespace terrazzo::test {
namespace {

Mat3d randomTurn(std::mt19937& random) {
  std::normal_distribution<double> normal;
  return glm::mat3_cast(glm::normalize(Quatd{normal(random), normal(random), normal(random), normal(random)}));
}

TEST(Maths, ComposesScaleThenRotationThenTranslation) {
  const Quatd quarterTurnAboutZ(2, 0, 0, 2);
  const Mat4d matrix = composeTransform({10, 20, 30}, quarterTurnAboutZ, {2, 3, 4});
  EXPECT_LT(gap(transformPoint(matrix, {1, 1, 1}), Vec3d(7, 22, 34)), 1e-12);
}

TEST(Maths, BoxGrowsFromEmpty) {
  Box box;
  EXPECT_TRUE(box.empty());
  box.add({1, 5, -1});
  EXPECT_FALSE(box.empty());
  box.add({3, 1, -1});
  EXPECT_EQ(box.center(), Vec3d(2, 3, -1));
  EXPECT_EQ(box.size(), Vec3d(2, 4, 0));
}

TEST(Maths, RecoversTheFactorsThatAMatrixWasBuiltFrom) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const Mat3d axes = randomTurn(random);
    const Vec3d values(0.25, trial % 3 == 0 ? 0.25 : 2, 7);
    const Mat3d symmetric = axes * Mat3d(scaling(values)) * glm::transpose(axes);
    const SymmetricEigen eigen = symmetricEigen(symmetric);
    EXPECT_LT(gap(eigen.values, values), 1e-12);
    EXPECT_NEAR(glm::determinant(eigen.axes), 1, 1e-12);
    EXPECT_LT(gap(eigen.axes * Mat3d(scaling(values)) * glm::transpose(eigen.axes), symmetric), 1e-12);

    const Mat3d orthogonal = randomTurn(random) * (trial % 2 == 0 ? 1.0 : -1.0);
    EXPECT_LT(gap(orthogonalFactor(orthogonal * symmetric), orthogonal), 1e-10);
    EXPECT_GE(largestStretch(orthogonal * symmetric), 7 - 1e-12);
    EXPECT_NEAR(largestStretch(orthogonal * 3.0), 3, 1e-12);
  }
}

TEST(Maths, ASingularMatrixHasAnOrthogonalFactor) {
  for (const Vec3d& factors : {Vec3d(2, 3, 0), Vec3d(0, 3, 0), Vec3d(0)}) {
    const Mat3d factor = orthogonalFactor(Mat3d(rotation(40, {1, 2, 3}) * scaling(factors)));
    EXPECT_LT(gap(factor * glm::transpose(factor), Mat3d(1)), 1e-9);
  }
}

TEST(Maths, NormalsStayPerpendicularAndOutward) {
  const auto turned = [](const Vec3d& factors, const Vec3d& normal) {
    return glm::normalize(normalMatrix(Mat3d(scaling(factors))) * normal);
  };
  EXPECT_LT(gap(turned({4, 3, 1}, {1, 1, 0}), Vec3d(0.6, 0.8, 0)), 1e-12);
  EXPECT_EQ(turned({-1, 1, 1}, {1, 0, 0}), Vec3d(-1, 0, 0));
  EXPECT_EQ(turned({1, 1, 0}, {0, 0, 1}), Vec3d(0, 0, 1));
}

TEST(Color, FollowsTheSrgbCurve) {
  EXPECT_NEAR(linearFromSrgb(0.5), 0.214041, 1e-6);
  EXPECT_NEAR(srgbFromLinear(0.18), 0.461356, 1e-6);
  for (int byte = 0; byte < 256; ++byte) EXPECT_EQ(byteFromUnit(srgbFromLinear(linearFromSrgb(byte / 255.0))), byte);
}

TEST(Color, BytesAreClamped) {
  EXPECT_EQ(byteFromUnit(-3), 0);
  EXPECT_EQ(byteFromUnit(kInfinity), 255);
  EXPECT_EQ(byteFromUnit(std::nan("")), 0);
}

}  // namespace
}  // namespace terrazzo::test
