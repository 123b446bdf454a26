// Empty, degenerate and invalid input.
#include "render/backends.h"
#include "terrazzo/core/error.h"

namespace terrazzo::test {
namespace {

using OddInput = BackendTest;
TERRAZZO_BACKEND_SUITE(OddInput);

TEST_P(OddInput, NothingGivesTheBackground) {
  list.background = {0.2, 0.4, 0.6};
  EXPECT_TRUE(everyPixelIs(picture(), {0.2, 0.4, 0.6, 0}, 1e-6));
  add(Gaussians{});
  add(Mesh{});
  camera.nearPlane.reset();
  const Frame result = frame();
  EXPECT_TRUE(everyPixelIs(result.floatColor, {0.2, 0.4, 0.6, 0}, 1e-6));
  EXPECT_TRUE(everyPixelIs(result.depth, Vec4d(0), 0));
  EXPECT_TRUE(everyPixelIs(result.normal, Vec4d(0), 0));
  EXPECT_EQ(result.id.values, std::vector<uint32_t>(33 * 33, 0));
}

TEST_P(OddInput, EverySizeIsFilledToItsLastPixel) {
  add({.sigma = {1e5, 1e5, 0}, .color = kRed});
  add(painted(quad({Vec3(-2e3, -2e3, 8), Vec3(2e3, -2e3, 8), Vec3(2e3, 2e3, 8), Vec3(-2e3, 2e3, 8)}), kGreen));
  for (const auto& [width, height] :
       {std::pair{1, 1}, {3, 2}, {1, 67}, {63, 65}, {64, 64}, {129, 5}, {kMaxImageSide, 1}, {2, kMaxImageSide}}) {
    SCOPED_TRACE(testing::Message() << width << "x" << height);
    camera = frontCamera(width, height);
    const Frame result = frame();
    EXPECT_EQ(result.color.width, width);
    EXPECT_EQ(result.color.height, height);
    EXPECT_TRUE(everyPixelIs(result.floatColor, {0.5, 0.5, 0, 1}));
    EXPECT_TRUE(everyPixelIs(result.depth, Vec4d(6)));
  }
}

TEST_P(OddInput, TrianglesWithoutAreaDrawNothing) {
  // A point and a line through samples, and a triangle in a plane through the camera.
  Mesh mesh{.positions = {pointAt(2.375, 2.125, 4), pointAt(12.375, 12.125, 4), pointAt(22.375, 22.125, 4), Vec3(0)},
            .triangles = {{0, 0, 0}, {0, 1, 1}, {0, 1, 2}, {0, 2, 3}}};
  add(painted(mesh, kWhite));
  camera.nearPlane.reset();
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0), 0));
}

TEST_P(OddInput, AFlattenedInstanceIsStillDrawn) {
  add(Splat{.color = kRed}, translation({0, 0, 4}) * scaling({1, 1, 0}));
  add(painted(sphereCap(90, 4, 9), kGreen), translation({0.1, 0, 5}) * scaling({9, 9, 0}) * rotation(90, {1, 0, 0}));
  const Frame result = frame();
  // 0.5 exp(-4 / 8.6) two pixels from the centre.
  EXPECT_TRUE(pixelIs(result.floatColor, 18, 16, {0.314, 0.686, 0, 1}));
  EXPECT_TRUE(pixelIs(result.normal, 0, 0, {0, 0, -1, 0}));
}

TEST_P(OddInput, AnInstanceScaledToNothingLeavesAtMostAPoint) {
  const Mat4d collapse = translation({0, 0, 4}) * scaling(Vec3d(0));
  add(Splat{}, collapse);
  add(wall(4), collapse);
  camera.nearPlane.reset();
  const Frame result = frame();
  EXPECT_TRUE(pixelIs(result.floatColor, 16, 16, Vec4d(0.5)));
  EXPECT_TRUE(pixelIs(result.floatColor, 18, 16, Vec4d(0)));
  EXPECT_TRUE(everyPixelIs(result.normal, Vec4d(0), 1.001)) << "not finite";
}

TEST_P(OddInput, PrimitivesThatAreNotFiniteSpoilNoOthers) {
  for (const float bad : {std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::infinity()}) {
    Mesh mesh = wall(5);
    mesh.positions.emplace_back(0, bad, 2);
    mesh.uvs[0].emplace_back(0);
    mesh.triangles.emplace_back(0, 1, 4);
    clear();
    add(painted(mesh, kGreen, 0.5F));
    add(gaussiansOf({{.position = {bad, 0, 2}}, {.position = {0, 0, bad}}, veil(4, kRed, 0.5F)}));
    EXPECT_TRUE(everyPixelIs(picture(), {0.5, 0.25, 0, 0.75})) << bad;
  }
}

TEST_P(OddInput, ALitMeshWithoutUsableNormalsOrUvsStaysFinite) {
  Mesh mesh = wall(4);
  mesh.material.baseColorTexture = mesh.material.normalTexture = textureOf(1, 1, {{128, 128, 255, 255}});
  mesh.normals.assign(4, Vec3(0));
  for (const size_t uvCount : {0, 4}) {
    mesh.uvs[0].assign(uvCount, Vec2(0));
    clear();
    add(mesh);
    const Frame result = frame();
    EXPECT_TRUE(everyPixelIs(result.floatColor, Vec4d(0.5), 0.501)) << uvCount;
    EXPECT_NEAR(meanAlpha(result.floatColor), 1, kColorTolerance);
    EXPECT_TRUE(everyPixelIs(result.normal, Vec4d(0), 1.001)) << uvCount;
  }
}

TEST_P(OddInput, InvalidModelsAndCamerasAreErrors) {
  Mesh mesh = wall(4);
  mesh.triangles[1].z = 4;
  add(mesh);
  EXPECT_THROW(frame(), Error);
  Gaussians gaussians = gaussiansOf({Splat{}});
  gaussians.shDegree = 3;
  clear();
  add(gaussians);
  EXPECT_THROW(frame(), Error);
  clear();
  camera.width = 0;
  EXPECT_THROW(frame(), Error);
}

}  // namespace
}  // namespace terrazzo::test
