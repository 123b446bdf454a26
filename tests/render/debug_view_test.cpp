#include "render/backends.h"
#include "terrazzo/render/debug/debug_models.h"

namespace terrazzo::test {
namespace {

using DebugViews = BackendTest;
TERRAZZO_BACKEND_SUITE(DebugViews);

TEST_P(DebugViews, PointsShowCentresWhateverTheirSizeAndOpacity) {
  add(Splat{.sigma = Vec3(1), .color = kRed, .opacity = 0.05F});
  list.debugView = DebugView::Points;
  EXPECT_TRUE(pixelIs(picture(), 16, 16, {0.99, 0, 0, 0.99}));
  EXPECT_TRUE(pixelIs(picture(), 20, 16, Vec4d(0)));
}

TEST_P(DebugViews, PointIndicesBrightenThroughTheFile) {
  add(gaussiansOf({{.position = pointAt(26.5, 16.5, 4)}, {.position = pointAt(6.5, 16.5, 4)}, {}}));
  list.debugView = DebugView::PointIndices;
  const FloatImage image = picture();
  EXPECT_LT(valueAt(image, 26, 16).g, valueAt(image, 6, 16).g);
  EXPECT_LT(valueAt(image, 6, 16).g, valueAt(image, 16, 16).g);
}

TEST_P(DebugViews, ABoxReachesOneStandardDeviation) {
  // Its near face is at depth 4, and 4.5 by 2.5 pixels each way.
  add(Splat{.position = {0, 0, 4.5}, .sigma = {4.5 / 16, 2.5 / 16, 0.5}, .color = kGreen});
  list.debugView = DebugView::Boxes;
  EXPECT_TRUE(everyPixelIs(frame().depth,
                           [](int x, int y) { return Vec4d(std::abs(x - 16) <= 4 && std::abs(y - 16) <= 2 ? 4 : 0); }));
}

TEST_P(DebugViews, ChunkBoundsOutlineTheCentres) {
  add(gaussiansOf({{.position = pointAt(4, 4, 4), .opacity = 0}, {.position = pointAt(28, 28, 4), .opacity = 0}}));
  list.debugView = DebugView::ChunkBounds;
  const FloatImage image = picture();
  EXPECT_NEAR(valueAt(image, 4, 16).a, 0.5, kColorTolerance);  // half a pixel from the edge
  for (int i = 6; i < 26; ++i) EXPECT_EQ(valueAt(image, i, i).a + valueAt(image, i, 31 - i).a, 0) << "a diagonal shows";
}

TEST_P(DebugViews, AWireframeIsAPixelWideAtAnyDistance) {
  list.debugView = DebugView::Wireframe;
  for (const double depth : {2, 64}) {
    clear();
    add(painted(rectangle({4, 4}, {28, 28}, depth), Vec3(0)));
    const FloatImage image = picture();
    EXPECT_NEAR(valueAt(image, 4, 16).g, 0.9 * 0.5, kColorTolerance);
    EXPECT_TRUE(pixelIs(image, 6, 16, {0, 0, 0, 1}));
  }
}

TEST_P(DebugViews, OverdrawCountsHiddenFragmentsToo) {
  for (int i = 0; i < 5; ++i) add(veil(2.0F + i, kRed, 0.9F));
  for (int i = 0; i < 3; ++i) add(rectangle({0, 0}, {16, 33}, 1 + i));
  list.debugView = DebugView::Overdraw;
  // The scale is logarithmic, and ends at 512.
  EXPECT_TRUE(
      everyPixelIs(picture(), [](int x, int) { return Vec4d(heatColor(std::log2(x < 16 ? 8.0F : 5.0F) / 9), 1); }));
}

}  // namespace
}  // namespace terrazzo::test
