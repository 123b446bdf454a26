// Bytes, depth, normals and ids.
#include "render/backends.h"

namespace terrazzo::test {
namespace {

using FrameLayers = BackendTest;
TERRAZZO_BACKEND_SUITE(FrameLayers);

TEST_P(FrameLayers, BytesAreRoundedAndClamped) {
  add(veil(4, {3, 0.5, 0}, 0.8F));
  list.background = {0, 0, 0.995};
  // 2.4, 0.4, 0.199 and 0.8 of 255; the third is 50.7.
  const ByteImage bytes = frame().color;
  EXPECT_EQ(std::vector(bytes.pixel(16, 16), bytes.pixel(17, 16)), (std::vector<uint8_t>{255, 102, 51, 204}));
}

TEST_P(FrameLayers, EachLayerCanBeHadAlone) {
  add(veil(2, kRed, 0.25F));
  add(painted(wall(4), kGreen));
  const Frame normal = backend.render(list, camera, {.color = false, .normal = true});
  const Frame depth = backend.render(list, camera, {.color = false, .depth = true});
  const Frame id = backend.render(list, camera, {.color = false, .id = true});
  EXPECT_TRUE(everyPixelIs(normal.normal, {0, 0, -1, 0}));
  EXPECT_TRUE(everyPixelIs(depth.depth, Vec4d(3.5)));
  EXPECT_EQ(id.id.values, std::vector<uint32_t>(33 * 33, 2));
  EXPECT_TRUE(id.color.empty() && id.floatColor.empty() && id.depth.empty() && id.normal.empty() && depth.id.empty());
}

TEST_P(FrameLayers, DepthIsCameraZAndNotScaledByAlpha) {
  add({.position = {1, 0, 4}, .opacity = 0.1F}, scaling(Vec3d(10)));
  add(painted(rectangle({-4, -4}, {8.5, 40}, 7), kRed, 0.2F));
  const FloatImage depth = frame().depth;
  EXPECT_TRUE(pixelIs(depth, 32, 16, Vec4d(40)));
  EXPECT_TRUE(pixelIs(depth, 8, 0, Vec4d(7)));
  EXPECT_TRUE(pixelIs(depth, 16, 16, Vec4d(0), 0));
}

TEST_P(FrameLayers, DepthIsTheWeightedMean) {
  add(veil(2, kRed, 0.5F));
  add(painted(wall(4), kRed, 0.5F));
  add(veil(8, kRed, 0.5F));
  // (2/2 + 4/4 + 8/8) / (7/8).
  EXPECT_TRUE(everyPixelIs(frame().depth, Vec4d(3.4286)));
}

TEST_P(FrameLayers, MeshNormalsAreInTheWorldAndStayPerpendicular) {
  // Stretching x by 2 takes the plane z = 4 + x to z = 4 + x / 2, with normal (1, 0, -2) / sqrt(5).
  // Then a quarter turn about y takes (x, z) to (z, -x).
  Mesh mesh = quad({Vec3(-2, -3, 2), Vec3(2, -3, 6), Vec3(2, 3, 6), Vec3(-2, 3, 2)});
  const Mat4d turn = rotation(90, {0, 1, 0});
  camera.worldFromCamera = turn;
  for (const size_t normalCount : {0, 4}) {
    mesh.normals.assign(normalCount, glm::normalize(Vec3(1, 0, -1)));
    clear();
    add(mesh, turn * scaling({2, 1, 1}));
    EXPECT_TRUE(everyPixelIs(frame().normal, {-0.8944, 0, -0.4472, 0})) << normalCount;
  }
}

TEST_P(FrameLayers, VertexNormalsAreInterpolated) {
  // Column 32 is three quarters across: (0.3, 0, -0.8) / 0.8544.
  Mesh mesh = wall(4);
  mesh.normals = {{-0.6, 0, -0.8}, {0.6, 0, -0.8}, {0.6, 0, -0.8}, {-0.6, 0, -0.8}};
  add(mesh);
  EXPECT_TRUE(pixelIs(frame().normal, 32, 5, {0.3511, 0, -0.9363, 0}));
}

TEST_P(FrameLayers, AFlatSplatsNormalIsItsShortAxisTurnedToTheCamera) {
  for (const float thickness : {0.001F, 0.0F}) {
    for (const double degrees : {30, 210}) {
      clear();
      add({.position = Vec3(0), .sigma = {0.1, 0.1, thickness}}, translation({0, 0, 4}) * rotation(degrees, {0, 1, 0}));
      const FloatImage normal = frame().normal;
      EXPECT_TRUE(pixelIs(normal, 16, 16, {-0.5, 0, -0.866, 0})) << thickness << ", " << degrees;
      EXPECT_TRUE(pixelIs(normal, 0, 0, Vec4d(0), 0));
    }
  }
}

TEST_P(FrameLayers, NormalsAreAveragedByWeight) {
  // 0.25 (-0.5, 0, -0.866) + 0.75 (0, 0, -1) = (-0.125, 0, -0.9665), of length 0.9746.
  add({.position = Vec3(0), .sigma = {0.1, 0.1, 0.001}, .opacity = 0.25F},
      translation({0, 0, 2}) * rotation(30, {0, 1, 0}));
  add(wall(4));
  EXPECT_TRUE(pixelIs(frame().normal, 16, 16, {-0.1283, 0, -0.9917, 0}));
}

TEST_P(FrameLayers, TheIdIsOfTheInstanceThatPassesHalfCover) {
  // Transmittance is 0.7 after the veil. It falls to 0.49 at either strip, and the wall behind comes too late.
  add(veil(2, kRed, 0.3F)).id = 7;
  add(painted(rectangle({-4, -4}, {8, 40}, 3), kRed, 0.3F)).id = 4'000'000'001;
  add({.position = pointAt(12.5, 16.5, 3), .opacity = 0.3F}).id = 16'777'217;
  add(painted(rectangle({-4, -4}, {24, 40}, 4), kRed)).id = 9;
  const IdImage ids = frame().id;
  EXPECT_EQ(*ids.pixel(2, 16), 4'000'000'001);
  EXPECT_EQ(*ids.pixel(12, 16), 16'777'217);
  EXPECT_EQ(*ids.pixel(22, 16), 9);
  EXPECT_EQ(*ids.pixel(30, 16), 0);
}

TEST_P(FrameLayers, MedianDepthIsThatOfTheFragmentThatPassesHalfCover) {
  // Transmittance is 0.7 after the veil, and 0.49 after the glass or the splat. Elsewhere only the wall halves it.
  add(veil(2, kRed, 0.3F));
  add(painted(rectangle({-4, -4}, {8, 40}, 3), kRed, 0.3F));
  add({.position = pointAt(12.5, 16.5, 3.5), .opacity = 0.3F});
  add(painted(rectangle({-4, -4}, {24, 40}, 4), kRed));
  const FloatImage depth = backend.render(list, camera, {.color = false, .medianDepth = true}).medianDepth;
  EXPECT_TRUE(pixelIs(depth, 2, 16, Vec4d(3)));
  EXPECT_TRUE(pixelIs(depth, 12, 16, Vec4d(3.5)));
  EXPECT_TRUE(pixelIs(depth, 22, 16, Vec4d(4)));
  EXPECT_TRUE(pixelIs(depth, 30, 16, Vec4d(0), 0));
}

TEST_P(FrameLayers, MedianDepthAtAnEdgeIsOnOneSideOfIt) {
  // The near rectangle covers three samples of column 5, and one of column 20.
  add(painted(rectangle({5.25, -4}, {20.25, 40}, 4), kRed));
  add(painted(wall(8), kGreen));
  const FloatImage depth = frame().medianDepth;
  EXPECT_TRUE(pixelIs(depth, 5, 16, Vec4d(4)));
  EXPECT_TRUE(pixelIs(depth, 20, 16, Vec4d(8)));
}

TEST_P(FrameLayers, AnEdgePixelHasTheIdOfWhatCoversMostOfIt) {
  add(painted(rectangle({5.25, -4}, {20.25, 40}, 4), kRed));
  const IdImage ids = frame().id;
  EXPECT_EQ(*ids.pixel(5, 16), 1);
  EXPECT_EQ(*ids.pixel(20, 16), 0);
}

}  // namespace
}  // namespace terrazzo::test
