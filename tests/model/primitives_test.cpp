#include "terrazzo/model/primitives.h"

#include <string>

#include "support/matchers.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/subset.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;

static_assert(StoredInRows<Gaussians> && StoredInRows<TriangleSplats> && StoredInRows<PointCloud> &&
              StoredInRows<Anchors>);
static_assert(PrimitiveKind<Mesh> && !StoredInRows<Mesh>);

// Splat i has the sigma i + 1, and all its corners and coefficients are (i + 1, i + 1, i + 1).
TriangleSplats numberedTriangleSplats(size_t count, int shDegree) {
  TriangleSplats splats{.shDegree = shDegree};
  splats.resize(count);
  for (size_t splat = 0; splat < count; ++splat) {
    const auto number = static_cast<float>(splat + 1);
    splats.sigmas[splat] = number;
    std::ranges::fill(splats.cornersOf(splat), Vec3(number));
    std::ranges::fill(splats.shOf(splat), Vec3(number));
  }
  return splats;
}

TEST(Primitives, AGaussianSpansTheBoxOfOneDeviation) {
  Gaussians splats;
  splats.resize(1);
  splats.positions[0] = {10, 20, 30};
  splats.logScales[0] = glm::log(Vec3(1, 4, 2));
  splats.rotations[0] = Quat(1, 0, 0, 1);  // a quarter turn about Z, which takes X to Y and Y to -X
  EXPECT_EQ(centerOf(splats, 0), Vec3d(10, 20, 30));
  EXPECT_NEAR(radiusOf(splats, 0), 10, 1e-5);
  const std::array<Vec3, 8> hull = hullOf(splats, 0);
  EXPECT_LT(glm::distance(hull[0], Vec3(14, 19, 28)), 1e-5);
  EXPECT_LT(glm::distance(hull[1], Vec3(14, 21, 28)), 1e-5);
  EXPECT_LT(glm::distance(hull[7], Vec3(6, 21, 32)), 1e-5);
}

TEST(Primitives, ATriangleSplatAndAFaceSpanTheirCorners) {
  const auto check = [](const auto& kind) {
    EXPECT_EQ(primitiveCount(kind), 1U);
    EXPECT_EQ(primitiveCenter(kind, 0), Vec3d(3, 4, 1));
    EXPECT_DOUBLE_EQ(radiusOf(kind, 0), 5);
    EXPECT_THAT(hullOf(kind, 0), ElementsAre(Vec3(0, 0, 1), Vec3(9, 0, 1), Vec3(0, 12, 1)));
  };
  check(TriangleSplats{.positions = {{0, 0, 1}, {9, 0, 1}, {0, 12, 1}}});
  check(Mesh{.positions = {{9, 0, 1}, {0, 12, 1}, {0, 0, 1}}, .triangles = {{2, 0, 1}}});
}

TEST(Primitives, PointsAndAnchorsAreSinglePoints) {
  const PointCloud cloud{.positions = {Vec3(1), Vec3(2)}};
  EXPECT_EQ(radiusOf(cloud, 1), 0);
  EXPECT_THAT(hullOf(cloud, 1), ElementsAre(Vec3(2)));

  Anchors anchors;
  anchors.resize(1);
  anchors.positions[0] = Vec3(7);
  EXPECT_EQ(centerOf(anchors, 0), Vec3d(7));
  EXPECT_DOUBLE_EQ(radiusOf(anchors, 0), 2.5);
}

TEST(Primitives, ArraysTellTheirNamesAndStrides) {
  const TriangleSplats splats = numberedTriangleSplats(2, 1);
  std::vector<std::string> seen;
  forEachArray(splats, [&](const auto& array) {
    seen.push_back(array.name + std::to_string(array.strideIn(splats)));
    EXPECT_EQ(array.in(splats).size(), 2 * array.strideIn(splats));
  });
  EXPECT_THAT(seen, ElementsAre("positions3", "sigmas1", "opacity_logits1", "sh4"));
}

TEST(Primitives, ASubsetTakesWholeRowsAndCutsTheShDegree) {
  const TriangleSplats subset = subsetOf(numberedTriangleSplats(3, 1), std::array<size_t, 2>{2, 0}, 0);
  EXPECT_EQ(subset.shDegree, 0);
  EXPECT_THAT(subset.positions, ElementsAre(Vec3(3), Vec3(3), Vec3(3), Vec3(1), Vec3(1), Vec3(1)));
  EXPECT_THAT(subset.sigmas, ElementsAre(3, 1));
  EXPECT_THAT(subset.sh, ElementsAre(Vec3(3), Vec3(1)));
}

TEST(Primitives, RemovingKeepsTheOrderAndLeavesAbsentArraysEmpty) {
  PointCloud cloud{.positions = {Vec3(0), Vec3(1), Vec3(2), Vec3(3)}, .colors = {Vec4(4), Vec4(5), Vec4(6), Vec4(7)}};
  removePrimitives(cloud, [](size_t point) { return point == 1; });
  EXPECT_THAT(cloud.positions, ElementsAre(Vec3(0), Vec3(2), Vec3(3)));
  EXPECT_THAT(cloud.colors, ElementsAre(Vec4(4), Vec4(6), Vec4(7)));
  EXPECT_TRUE(cloud.normals.empty());
}

TEST(Primitives, MergingPadsLowerShDegreesWithZeros) {
  const TriangleSplats whole = merged(std::vector{numberedTriangleSplats(1, 0), numberedTriangleSplats(1, 1)});
  EXPECT_EQ(whole.size(), 2U);
  EXPECT_THAT(whole.sh, ElementsAre(Vec3(1), Vec3(0), Vec3(0), Vec3(0), Vec3(1), Vec3(1), Vec3(1), Vec3(1)));
}

}  // namespace
}  // namespace terrazzo::test
