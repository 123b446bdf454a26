// Splats and meshes in one order.
#include "render/backends.h"

namespace terrazzo::test {
namespace {

using Hybrid = BackendTest;
TERRAZZO_BACKEND_SUITE(Hybrid);

// The part of the plane z = 4 + x between two values of x. It passes depth 4 in the middle of column 16.
Mesh slope(float left, float right) {
  return quad(
      {Vec3(left, -3, 4 + left), Vec3(right, -3, 4 + right), Vec3(right, 3, 4 + right), Vec3(left, 3, 4 + left)});
}

// The plane y = 1, reaching 1000 units to each side and behind the camera. Height v in the picture is at depth
// 64 / (v - 16.5).
Mesh hugeFloor() {
  return painted(quad({Vec3(-1000, 1, 1000), Vec3(1000, 1, 1000), Vec3(1000, 1, -1000), Vec3(-1000, 1, -1000)}),
                 kGreen);
}

Vec4d byColumn(int x, const Vec4d& left, const Vec4d& middle, const Vec4d& right) {
  return x < 16 ? left : x == 16 ? middle : right;
}

TEST_P(Hybrid, SplatsInsideATransparentBowl) {
  add(painted(sphereCap(90, 8, 16), kBlue, 0.4F), translation({0, -0.5, 4}));
  add(gaussiansOf({{.position = {0, 0, 6}, .color = kGreen}, {.position = {0, 0, 4}, .color = kRed}}));
  // Near wall 0.4 blue, leaving 0.6; inner splat 0.3 red; far wall 0.3 * 0.4 = 0.12 blue, leaving 0.18;
  // the splat behind 0.09 green.
  const FloatImage image = picture();
  EXPECT_TRUE(pixelIs(image, 16, 16, {0.3, 0.09, 0.52, 0.91}));
  // Beside the splats, the two walls alone: 1 - 0.6^2.
  EXPECT_TRUE(pixelIs(image, 25, 14, {0, 0, 0.64, 0.64}));
}

TEST_P(Hybrid, FloorThatPassesBehindTheCameraEndsAtTheHorizon) {
  add(hugeFloor());
  camera.nearPlane.reset();
  // Row 16 has two samples under the horizon, at depths 512 and 171.
  const Frame result = frame();
  EXPECT_TRUE(everyPixelIs(result.floatColor, [](int, int y) {
    return Vec4d(0, 1, 0, 1) * (y < 16 ? 0 : y == 16 ? 0.5 : 1);
  }));
  // The mean of 64 / 7.625, 64 / 7.875, 64 / 8.125 and 64 / 8.375.
  EXPECT_TRUE(pixelIs(result.depth, 3, 24, Vec4d(8.00978), 0.002));
}

TEST_P(Hybrid, FloorHidesOnlyWhatIsUnderIt) {
  // At the centre of row 24 the floor is at depth 8. A round splat's deviation is 0.125 along the ray, and 0.124 in
  // depth, so these are 2.016 deviations apart. The normal distribution has 97.81% of its mass below that.
  for (const auto& [depth, red] :
       {std::pair{7.5F, 0.5}, {7.75F, 0.48905}, {8.0F, 0.25}, {8.25F, 0.01095}, {8.5F, 0.0}}) {
    clear();
    add(hugeFloor());
    add({.position = pointAt(16.5, 24.5, depth), .color = kRed});
    EXPECT_TRUE(pixelIs(picture(), 16, 24, {red, 1 - red, 0, 1})) << depth;
  }
}

TEST_P(Hybrid, OpaqueMeshesCutEachOtherInsideAPixel) {
  add(painted(slope(-2, 2), kRed));
  add(painted(wall(4), kGreen));
  EXPECT_TRUE(everyPixelIs(picture(), [](int x, int) {
    return byColumn(x, {1, 0, 0, 1}, {0.5, 0.5, 0, 1}, {0, 1, 0, 1});
  }));
}

TEST_P(Hybrid, TransparentMeshesCutEachOtherInsideAPixel) {
  add(painted(slope(-2, 2), kRed, 0.5F));
  add(painted(wall(4), kGreen, 0.5F));
  // The nearer gives 0.5 and the farther 0.25. Column 16 has two samples of each order.
  EXPECT_TRUE(everyPixelIs(picture(), [](int x, int) {
    return byColumn(x, {0.5, 0.25, 0, 0.75}, {0.375, 0.375, 0, 0.75}, {0.25, 0.5, 0, 0.75});
  }));
}

TEST_P(Hybrid, NoBackgroundAlongASharedEdge) {
  list.background = kWhite;
  add(painted(slope(-2, 0), kRed));
  add(painted(slope(0, 2), kGreen));
  EXPECT_TRUE(everyPixelIs(picture(), [](int x, int) {
    return byColumn(x, {1, 0, 0, 1}, {0.5, 0.5, 0, 1}, {0, 1, 0, 1});
  }));
}

TEST_P(Hybrid, NoBackgroundWithAGaussianAtTheSeamsDepth) {
  list.background = kWhite;
  add(painted(slope(-2, 0), kRed));
  add(painted(slope(0, 2), kGreen));
  add(sheet(4.001F, kBlue, 0.5F));
  // Both triangles of column 16 are in front of the splat at its centre.
  EXPECT_TRUE(everyPixelIs(picture(), [](int x, int) {
    return byColumn(x, {1, 0, 0, 1}, {0.5, 0.5, 0, 1}, {0, 0.5, 0.5, 1});
  }));
}

TEST_P(Hybrid, ColorDoesNotOverflow) {
  // Weights sum to alpha, so white things give (alpha, alpha, alpha) on black and 1 on white, however they overlap.
  for (int layer = 0; layer < 12; ++layer) {
    add(painted(rectangle({layer * 1.3, layer * 0.7}, {16.4 + layer, 30.6 - layer}, 3.5 + 0.1 * layer), kWhite,
                layer % 4 == 3 ? 1 : 0.6F));
    add({.position = pointAt(5 + 2 * layer, 16, 3.45 + 0.1 * layer), .sigma = Vec3(0.3F), .opacity = 0.7F});
  }
  add(painted(slope(-0.4F, 0.4F), kWhite, 0.8F));
  const FloatImage onBlack = picture();
  EXPECT_TRUE(pixelIs(onBlack, 16, 16, Vec4d(1)));
  EXPECT_TRUE(everyPixelIs(onBlack, [&](int x, int y) { return Vec4d(std::min(valueAt(onBlack, x, y).w, 1.0)); }));
  list.background = kWhite;
  EXPECT_TRUE(everyPixelIs(picture(), [&](int x, int y) { return Vec4d(1, 1, 1, valueAt(onBlack, x, y).w); }));
}

TEST_P(Hybrid, ObjectsInterleaveInOneOrder) {
  add(gaussiansOf({veil(5, kWhite, 0.5F), veil(2, kRed, 0.5F)}));
  add(painted(wall(4), kBlue, 0.5F));
  add(veil(1, kGreen, 0.5F), translation({0, 0, 2}));
  // Red 1/2, green 1/4, blue 1/8, white 1/16.
  EXPECT_TRUE(everyPixelIs(picture(), {0.5625, 0.3125, 0.1875, 0.9375}));
}

TEST_P(Hybrid, ThreeHundredTransparentLayersAllCount) {
  // Meshes and splats take turns, out of order in the list. The nearer half is red, the farther green.
  for (const int meshEvery : {1, 2}) {
    clear();
    for (int i = 0; i < 300; ++i) {
      const int layer = i * 7 % 300;
      const Vec3 color = layer < 150 ? kRed : kGreen;
      const float depth = 2 + layer / 64.0F;
      layer % meshEvery == 0 ? add(painted(wall(depth), color, 0.01F)) : add(sheet(depth, color, 0.01F));
    }
    // 0.99^150 = 0.22145 and 0.99^300 = 0.04904.
    EXPECT_TRUE(everyPixelIs(picture(), {0.77855, 0.17241, 0, 0.95096})) << meshEvery;
  }
}

TEST_P(Hybrid, InstanceOpacityFadesSplatsAndOpaqueMeshes) {
  add(veil(2, kRed, 0.8F)).opacity = 0.5F;
  add(painted(wall(3), kWhite)).opacity = 0;
  add(veil(3, kWhite, 0.9F)).opacity = 0;
  add(painted(wall(4), kGreen)).opacity = 0.25F;
  add(painted(wall(5), kBlue, 0.5F)).opacity = 0.5F;
  // Red 0.4; green 0.6 * 0.25; blue 0.45 * 0.25.
  EXPECT_TRUE(everyPixelIs(picture(), {0.4, 0.15, 0.1125, 0.6625}));
}

TEST_P(Hybrid, AtOneDepthSplatsGoFirstAndOpaqueMeshesLast) {
  add(painted(wall(4), kBlue));
  add(painted(wall(4), kGreen, 0.5F));
  add(sheet(4, kRed, 0.5F));
  EXPECT_TRUE(everyPixelIs(picture(), {0.5, 0.25, 0.25, 1}));
}

TEST_P(Hybrid, SplatsAtOneDepthGoInListOrderThenFileOrder) {
  // Their positions fall along x, so that sorting them in space would reverse them.
  std::vector<Splat> splats;
  for (int i = 0; i < 40; ++i) {
    splats.push_back(veil(4, i == 0 ? kGreen : i == 1 ? kBlue : Vec3(0), 0.5F));
    splats.back().position.x = -0.01F * i;
  }
  add(veil(4, kRed, 0.5F));
  add(gaussiansOf(splats));
  EXPECT_TRUE(everyPixelIs(picture(), {0.5, 0.25, 0.125, 1}));
}

TEST_P(Hybrid, TrianglesAtOneDepthGoInListOrderThenFileOrder) {
  for (const float alpha : {0.5F, 1.0F}) {
    Mesh twice = painted(wall(4), kWhite, alpha);
    twice.triangles.insert(twice.triangles.end(), {twice.triangles[0], twice.triangles[1]});
    twice.colors.clear();
    twice.faceColors = {{kRed, alpha}, {kRed, alpha}, {kGreen, alpha}, {kGreen, alpha}};
    clear();
    add(twice);
    add(painted(wall(4), kBlue, alpha));
    EXPECT_TRUE(everyPixelIs(picture(), alpha == 1 ? Vec4d(1, 0, 0, 1) : Vec4d(0.5, 0.25, 0.125, 0.875)));
  }
}

}  // namespace
}  // namespace terrazzo::test
