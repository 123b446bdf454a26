// What triangles add to training: their densification, and the surface losses.
#include <gtest/gtest.h>

#include "support/matchers.h"
#include "support/shapes.h"
#include "terrazzo/train/cpu/losses/surface_loss.h"
#include "terrazzo/train/cpu/splats/update_triangles.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "terrazzo/train/methods/triangles/densification.h"

namespace terrazzo::test {
namespace {

namespace splat = train::splat;
namespace triangle = train::triangle;

class TriangleDensification : public testing::Test {
 protected:
  // In the plane z = depth, with a corner at (2, 0).
  size_t add(float depth, float opacity = 0.5F, float sigma = 1) {
    const size_t row = table.rows();
    table.resize(row + 1);
    table.setVector(row, splat::kPosition, {0, 0, depth});
    table.setVector(row, splat::kLogScale, glm::log(Vec3(2, 1, sigma)));
    table.at(row, splat::kLogit) = logitFromOpacity(opacity);
    table.at(row, splat::kRotation) = table.at(row, triangle::kPhase) = 1;
    table.at(row, splat::kScore) = table.at(row, triangle::kPeakWeight) = 1;
    table.at(row, triangle::kSeenBy) = triangle::kSeveralViews;
    return row;
  }

  void densify(size_t target, const triangle::DensificationRules& rules) {
    triangle::densify({.target = target, .steps = 50, .maxIdleSteps = 40}, rules, {0, train::Random::kDensification, 0},
                      table);
  }

  int countAt(float depth) const {
    int count = 0;
    for (size_t row = 0; row < table.rows(); ++row) count += triangle::cornersAt(table, row)[0].z == depth ? 1 : 0;
    return count;
  }

  train::LaneTable table{splat::columnCount(triangle::kSh, 0)};
};

TEST_F(TriangleDensification, ALargeOneIsCutAtItsMidpoints) {
  table.at(add(1), splat::kLargestArea) = 1e6;
  for (int i = 0; i < 9; ++i) table.at(add(2), splat::kBackdrop) = 1;  // they raise the limit, and are not densified
  densify(13, {});
  ASSERT_EQ(countAt(1), 4);
  // A corner of the whole belongs to one quarter, and a midpoint to three.
  const double rise = std::sqrt(3.0) / 2;
  for (const auto& [point, quarters] : std::vector<std::pair<Vec3d, int>>{{{2, 0, 1}, 1},
                                                                          {{-1, rise, 1}, 1},
                                                                          {{-1, -rise, 1}, 1},
                                                                          {{-1, 0, 1}, 3},
                                                                          {{0.5, rise / 2, 1}, 3},
                                                                          {{0.5, -rise / 2, 1}, 3}}) {
    int found = 0;
    for (size_t row = 0; row < table.rows(); ++row) {
      for (const Vec3& corner : triangle::cornersAt(table, row)) found += gap(corner, point) < 1e-5 ? 1 : 0;
    }
    EXPECT_EQ(found, quarters) << point.x << ", " << point.y;
  }
}

TEST_F(TriangleDensification, SmallOnesAreClonedInTheirPlaneByOpacityOrBySharpness) {
  for (const bool bySharpness : {false, true}) {
    table.resize(0);
    for (int i = 0; i < 200; ++i) {
      add(1, 0.9F, 1);
      add(2, 0.1F, 1.0F / 9);
    }
    densify(440, {.bySharpness = bySharpness});
    EXPECT_EQ(countAt(1) + countAt(2), 440);
    EXPECT_NEAR(countAt(bySharpness ? 2 : 1), 236, 4);  // nine tenths of the new ones
  }
}

TEST_F(TriangleDensification, TheFaintTheHiddenAndThoseOfOneViewArePruned) {
  for (const bool byViews : {false, true}) {
    table.resize(0);
    add(1);
    add(2, 0.01F);
    table.at(add(3), triangle::kPeakWeight) = 0.02F;
    table.at(add(4), triangle::kSeenBy) = 7;
    densify(0, {.byViews = byViews});
    EXPECT_EQ(countAt(1), 1);
    EXPECT_EQ(countAt(2) + countAt(3), 0);
    EXPECT_EQ(countAt(4), byViews ? 0 : 1);
  }
}

TEST_F(TriangleDensification, ABackdropKeepsASizeThatNoOtherMayGrowTo) {
  table.at(add(1), splat::kBackdrop) = 1;
  PackedSplats packed(SplatShape::TriangleSplat, {0}, 0, false);
  triangle::update({}, {.rates = {.minLogScale = -9, .maxLogScale = -3}}, table, packed);
  EXPECT_FLOAT_EQ(triangle::cornersAt(table, 0)[0].x, 2);
}

// The depth is that of the plane 0.6 x - 0.8 z = -4, and the splats face the camera.
TEST(SurfaceLoss, HasItsWorkedValueAndSlopes) {
  const Camera camera = frontCamera();
  Frame frame{.floatColor = {33, 33, 4}, .depth = {33, 33, 1}, .normal = {33, 33, 3}, .spread = {33, 33, 2}};
  for (int i = 0; i < 33 * 33; ++i) {
    const float depth = 4 / (0.8F - 0.6F * static_cast<float>(i % 33 - 16) / 64);
    frame.floatColor.pixel(i % 33, i / 33)[3] = 0.5F;
    frame.normal.pixel(i % 33, i / 33)[2] = -1;
    *frame.depth.pixel(i % 33, i / 33) = depth;
    std::ranges::copy(std::array{0.01F * depth * depth, 0.9F}, frame.spread.pixel(i % 33, i / 33));
  }
  FloatImage gradient;
  EXPECT_NEAR(train::surfaceLoss(frame, camera, {}, {.distortion = 2}, gradient), 2 * 0.25 * 0.01, 1e-7);
  EXPECT_NEAR(gradient.pixel(16, 5)[3] * 33 * 33, 2 * 0.25 / 25, 1e-6);
  const double inside = 31.0 * 31 / (33 * 33);
  EXPECT_NEAR(train::surfaceLoss(frame, camera, {}, {.normal = 2}, gradient), inside * (1 - 0.9 * 0.8), 1e-5);
  const float* slope = gradient.pixel(20, 5);
  EXPECT_LT(gap(Vec3d(slope[0], slope[1], slope[2]) * 1089.0, {-0.6, 0, 0.8}), 1e-4);
  frame.spread.pixel(16, 5)[0] = 25;
  train::surfaceLoss(frame, camera, {}, {.distortion = 2}, gradient);
  EXPECT_EQ(gradient.pixel(16, 5)[3], 0);
  EXPECT_EQ(train::surfaceLoss(frame, camera, ByteImage(33, 33, 1), {.distortion = 1, .normal = 1}, gradient), 0);
}

}  // namespace
}  // namespace terrazzo::test
