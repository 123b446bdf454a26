// Which samples a triangle covers.
#include <algorithm>

#include "render/backends.h"

namespace terrazzo::test {
namespace {

using Coverage = BackendTest;
TERRAZZO_BACKEND_SUITE(Coverage);

constexpr std::array<Vec2d, 4> kSamples{{{0.375, 0.125}, {0.875, 0.375}, {0.125, 0.625}, {0.625, 0.875}}};

// With alpha 0.5, a sample covered twice or not at all moves its pixel by 0.0625 or more.
constexpr Vec4d kCoveredOnce{0.5};

// Squares of `step` pixels with a vertex at `origin`. Diagonals and windings vary.
Mesh grid(const Vec2d& origin, double step, const std::function<double(int column, int row)>& depth) {
  Mesh mesh;
  const int side = static_cast<int>(36 / step) + 3;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      mesh.positions.push_back(
          pointAt(origin.x + (column - 1) * step, origin.y + (row - 1) * step, depth(column, row)));
      if (row == 0 || column == 0) continue;
      const int last = row * side + column;
      const std::array<int, 4> corners{last, last - 1, last - side - 1, last - side};
      const int first = (row + column / 2) % 2;
      mesh.triangles.emplace_back(corners[first], corners[first + 1], corners[first + 2]);
      mesh.triangles.emplace_back(corners[first], corners[(first + 3) % 4], corners[first + 2]);
    }
  }
  return painted(mesh, kWhite, 0.5F);
}

Mesh fan(const Vec3& hub, const std::vector<Vec3>& rim) {
  Mesh mesh{.positions = rim};
  mesh.positions.push_back(hub);
  for (size_t i = 0; i < rim.size(); ++i) mesh.triangles.emplace_back(rim.size(), i, (i + 1) % rim.size());
  return painted(mesh, kWhite, 0.5F);
}

TEST_P(Coverage, APixelHasFourSamplesInARotatedGrid) {
  // A small square in each sixteenth of a pixel, in turn.
  for (int cell = 0; cell < 16; ++cell) {
    const Vec2d offset = Vec2d(cell % 4, cell / 4) / 4.0 + 0.125;
    const bool isSample = std::find(kSamples.begin(), kSamples.end(), offset) != kSamples.end();
    clear();
    add(painted(rectangle(Vec2d(9, 20) + offset - 0.03, Vec2d(9, 20) + offset + 0.03, 4), kWhite));
    EXPECT_TRUE(everyPixelIs(picture(), [&](int x, int y) { return Vec4d(isSample && x == 9 && y == 20 ? 0.25 : 0); }))
        << cell;
  }
}

TEST_P(Coverage, EdgesCoverQuartersOfAPixel) {
  add(painted(rectangle({5.25, 7.75}, {20.5, 25.25}, 4), kWhite));
  const FloatImage image = picture();
  EXPECT_TRUE(pixelIs(image, 5, 15, Vec4d(0.75)));
  EXPECT_TRUE(pixelIs(image, 20, 15, Vec4d(0.5)));
  EXPECT_TRUE(pixelIs(image, 12, 7, Vec4d(0.25)));
  EXPECT_TRUE(pixelIs(image, 12, 25, Vec4d(0.25)));
  EXPECT_TRUE(pixelIs(image, 20, 7, Vec4d(0)));      // the lowest sample is right of the middle
  EXPECT_TRUE(pixelIs(image, 20, 25, Vec4d(0.25)));  // the highest is left of it
}

TEST_P(Coverage, LayersHideEachOtherSampleBySample) {
  // Both cover the same half of column 16, so the green one adds nothing.
  add(painted(rectangle({-4, -4}, {16.5, 40}, 2), kRed));
  add(painted(rectangle({-4, -4}, {16.5, 40}, 4), kGreen));
  EXPECT_TRUE(pixelIs(picture(), 16, 10, {0.5, 0, 0, 0.5}));
}

TEST_P(Coverage, GridsWithVerticesOnSamplesAreWatertight) {
  for (const Vec2d& sample : kSamples) {
    for (const double step : {0.5, 1.0, 5.0}) {
      clear();
      add(grid(sample - 1.0, step, [](int, int) { return 4; }));
      EXPECT_TRUE(everyPixelIs(picture(), kCoveredOnce)) << "flat, step " << step;
      clear();
      add(grid(sample - 1.0, step, [](int column, int row) { return 3 + (column * 5 + row * 3) % 7 / 3.0; }));
      EXPECT_TRUE(everyPixelIs(picture(), kCoveredOnce)) << "crumpled, step " << step;
    }
  }
}

TEST_P(Coverage, FansWithSpokesThroughSamplesAreWatertight) {
  for (const Vec2d& sample : kSamples) {
    for (const double reach : {32.0, 65536.0}) {
      const Vec2d hub = sample + 16.0;
      std::vector<Vec3> rim;
      for (Vec2d spoke : {Vec2d(1, 0), Vec2d(2, 1), Vec2d(1, 1), Vec2d(1, 2)}) rim.emplace_back(spoke, 0);
      for (size_t i = 0; i < 12; ++i) rim.emplace_back(-rim[i].y, rim[i].x, 0);
      for (Vec3& point : rim) point = pointAt(hub.x + point.x * reach, hub.y + point.y * reach, 4);
      clear();
      add(fan(pointAt(hub.x, hub.y, 4), rim));
      EXPECT_TRUE(everyPixelIs(picture(), kCoveredOnce)) << "reach " << reach;
    }
  }
}

TEST_P(Coverage, AFanThatReachesBehindTheCameraIsWatertight) {
  std::vector<Vec3> rim;
  for (int i = 0; i < 37; ++i) {
    const double angle = glm::radians(360.0) * i / 37;
    rim.emplace_back(9 * std::cos(angle), 9 * std::sin(angle), i % 3 == 0 ? 2 : -3);
  }
  camera.nearPlane.reset();
  add(fan(pointAt(16.375, 16.125, 4), rim));
  EXPECT_TRUE(everyPixelIs(picture(), kCoveredOnce));
}

TEST_P(Coverage, AClosedMeshSurroundsACameraInsideIt) {
  add(painted(sphereCap(180, 24, 31), kWhite, 0.5F));
  for (const Vec3d& target : {Vec3d(0, 1, 0), Vec3d(0, 0, 1), Vec3d(1, -2, 3)}) {
    camera = Camera::lookAt({0.1, 0.2, 0.3}, target, {1, 0, 0}, 2.6, 150, 131);
    EXPECT_TRUE(everyPixelIs(picture(), kCoveredOnce));
  }
}

TEST_P(Coverage, TheNearPlaneCutsATriangleSampleBySample) {
  // The floor y = 1 is at depth 8 at height 16.5 + 64 / 8 = 24.5, and nearer below.
  add(painted(quad({Vec3(-50, 1, 128), Vec3(50, 1, 128), Vec3(50, 1, -9), Vec3(-50, 1, -9)}), kWhite));
  camera.nearPlane = 8;
  EXPECT_TRUE(everyPixelIs(picture(), [](int, int y) { return Vec4d(y < 17 || y > 24 ? 0 : y == 24 ? 0.5 : 1); }));
}

TEST_P(Coverage, ThePrincipalPointAndEachFocalLengthPlaceATriangle) {
  // x from 0 to 1/2 at depth 4 is 3 + 128 / 8 pixels, and y is 20 + 32 / 8.
  add(painted(quad({Vec3(0, 0, 4), Vec3(0.5, 0, 4), Vec3(0.5, 0.5, 4), Vec3(0, 0.5, 4)}), kWhite));
  camera.focal = {128, 32};
  camera.principal = {3, 20};
  EXPECT_TRUE(everyPixelIs(picture(), [](int x, int y) { return Vec4d(x >= 3 && x < 19 && y >= 20 && y < 24); }));
}

TEST_P(Coverage, OnlyTwoSidedMeshesShowTheirBacks) {
  const Mat4d turned = translation({0, 0, 8}) * rotation(180, {0, 1, 0});
  const Mat4d mirror = scaling({-1, 1, 1});
  // A mirror reverses the winding but keeps the front, as in glTF.
  for (const auto& [placement, showsFront] :
       {std::pair{Mat4d(1), true}, {turned, false}, {mirror, true}, {mirror * turned, false}}) {
    for (const bool twoSided : {false, true}) {
      Mesh mesh = painted(wall(4), kWhite);
      mesh.material.twoSided = twoSided;
      clear();
      add(mesh, placement);
      EXPECT_TRUE(everyPixelIs(picture(), Vec4d(showsFront || twoSided))) << showsFront << twoSided;
    }
  }
}

TEST_P(Coverage, ATriangleWithTwoCornersInOnePlaceCoversNothing) {
  Mesh mesh;
  for (uint32_t i = 0; i < 300; ++i) {
    mesh.positions.insert(mesh.positions.end(), {pointAt(0.11 * i, 3.3, 4.1), pointAt(0.11 * i + 0.7, 29.7, 3.7)});
    const uint32_t a = 2 * i;
    mesh.triangles.insert(mesh.triangles.end(), {{a, a + 1, a}, {a, a, a + 1}, {a + 1, a, a}});
  }
  add(painted(mesh, kRed), rotation(1, {1, 2, 3}));
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0)));
}

}  // namespace
}  // namespace terrazzo::test
