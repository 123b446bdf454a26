#include <gmock/gmock.h>

#include <random>
#include "support/matchers.h"
#include "support/proxies.h"
#include "support/textured.h"
#include "terrazzo/model/sh_texture/texel_taps.h"

namespace terrazzo::test {
namespace {

// The weight of the texels of the second face, at a place of the first.
double weightOfNeighbour(const Mesh& mesh, const Vec2d& place, double texelsAPixel) {
  const auto layout = layoutOver(mesh, 0.25);
  std::vector<TexelTap> taps;
  findTexelTaps(*layout, 0, place, {texelsAPixel, 0}, {0, texelsAPixel}, taps);
  double weight = 0;
  for (const TexelTap& tap : taps) weight += tap.texel >= layout->firstTexelOf(1) ? tap.weight : 0;
  return weight;
}

// Two faces with vertices of their own, on either side of a base along X.
Mesh foldedBy(double degrees) {
  const Vec3 tip(2, -std::cos(glm::radians(degrees)), std::sin(glm::radians(degrees)));
  return {{{0, 0, 0}, {4, 0, 0}, {2, 1, 0}, {4, 0, 0}, {0, 0, 0}, tip}, {{0, 1, 2}, {3, 4, 5}}};
}

TEST(TexelGrid, LiesAlongTheLongestEdgeAndHasOnlyTheTexelsInside) {
  const TexelGrid grid = TexelGrid::over({Vec3(1, 1, 0), Vec3(0, 0, 0), Vec3(4, 0, 0)}, 0.5);
  EXPECT_EQ(grid, (TexelGrid{8, 2, TexelGrid::kApexSteps / 4, 1}));
  EXPECT_EQ(grid.columnsOf(0), glm::ivec2(0, 6)) << "from x = 0.5 to 6.5";
  EXPECT_EQ(grid.columnsOf(1), glm::ivec2(1, 3)) << "from x = 1.5 to 3.5";
  EXPECT_EQ(grid.texelCount(), 10);
}

TEST(TexelGrid, ASliverOrAPointStillHasOne) {
  EXPECT_EQ(TexelGrid::over({Vec3(0), Vec3(0.1F, 0, 0), Vec3(0, 1e-6F, 0)}, 1).texelCount(), 1);
  EXPECT_EQ(TexelGrid::over({Vec3(0), Vec3(0), Vec3(0)}, 1).texelCount(), 1);
}

TEST(TexelTaps, EveryPlaceOfAnyMeshHasTapsThatAreNearIt) {
  std::mt19937 random(1);
  const auto unit = [&] { return static_cast<double>(random() % 1001) / 1000; };
  const auto layout = layoutOver(damaged(tube(0.7, 3, 7)), 0.11);
  std::vector<Vec3d> centers(layout->texelCount());
  for (size_t face = 0; face < layout->grids().size(); ++face) {
    layout->forEachTexel(face,
                         [&](uint32_t texel, int x, int y) { centers[texel] = centerOfTexel(*layout, face, x, y); });
  }
  std::vector<TexelTap> taps;
  for (size_t trial = 0; trial < 3000; ++trial) {
    const size_t face = trial % layout->grids().size();
    const TexelGrid& grid = layout->grids()[face];
    Vec3d weights = glm::pow(Vec3d{unit(), unit(), unit()}, Vec3d(4)) + 1e-9;  // mostly near edges and corners
    weights /= weights.x + weights.y + weights.z;
    const glm::dmat3x2 places(grid.placeOfCorner(0), grid.placeOfCorner(1), grid.placeOfCorner(2));
    findTexelTaps(*layout, face, places * weights, Vec2d(0), Vec2d(0), taps);
    Vec3d mean(0);
    for (const auto& [texel, weight] : taps) mean += weight * centers.at(texel);
    const auto [a, b, c] = layout->cornersOf(face);
    ASSERT_LT(gap(mean, Mat3d(a, b, c) * weights), 0.25) << trial;
  }
}

// On the edge, half the weight is on a point beyond it. That is 1 from the face's own texel and 0 from the other's,
// which counts as 0.05: the other takes 1 / (1 + 0.05^0.9) of it.
TEST(TexelTaps, AnEdgeBlendsWithTheFaceBeyondItByInverseDistance) {
  EXPECT_NEAR(weightOfNeighbour(foldedBy(0), {7.5, 0}, 0), 0.5 / (1 + std::pow(0.05, 0.9)), 0.005);
  EXPECT_NEAR(weightOfNeighbour(foldedBy(90), {7.5, 0}, 0), 0.5 / (1 + std::pow(0.5, 0.45)), 0.005);
  EXPECT_EQ(weightOfNeighbour(foldedBy(0), {7.5, 0.5}, 0), 0);
  EXPECT_EQ(weightOfNeighbour(foldedBy(175), {7.5, 0}, 0), 0) << "the other side of something thin";
}

TEST(TexelTaps, TheFilterSkipsANeighbourOverFifteenDegreesOff) {
  EXPECT_GT(weightOfNeighbour(foldedBy(14), {7.5, 0.2}, 3), 0.2);
  EXPECT_EQ(weightOfNeighbour(foldedBy(16), {7.5, 0.2}, 3), 0);
}

TEST(TexelTaps, ACornerBlendsWithAFaceThatSharesOnlyTheVertex) {
  const Mesh bow{{{0, 0, 0}, {4, 0, 0}, {2, 1, 0}, {-1, 0, 0}, {0, -1, 0}}, {{0, 1, 2}, {0, 3, 4}}};
  EXPECT_GT(weightOfNeighbour(bow, {0.1, 0.02}, 0), 0.2);
}

}  // namespace
}  // namespace terrazzo::test
