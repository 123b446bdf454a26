// One triangle splat at a time.
#include "render/backends.h"
#include "support/random_scene.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

using SoftTriangles = BackendTest;
TERRAZZO_BACKEND_SUITE(SoftTriangles);

TriangleSplats softTriangle(std::vector<Vec3> corners, float sigma, float opacity = 0.8F, const Vec3& color = kWhite) {
  return {.positions = std::move(corners),
          .sigmas = {sigma},
          .opacityLogits = {logitFromOpacity(opacity)},
          .sh = {dcFromColor(color)}};
}

// Its sides are 18, 24 and 30 pixels, so its incircle has a radius of 6 about the centre of pixel (10, 10).
std::vector<Vec3> rightAngled(const Vec3& depths = Vec3(4)) {
  return {pointAt(4.5, 4.5, depths[0]), pointAt(28.5, 4.5, depths[1]), pointAt(4.5, 22.5, depths[2])};
}

testing::AssertionResult showsRightAngled(const FloatImage& image, double sigma) {
  const auto expected = [&](int x, int y) {
    const double inset = std::min({x - 4.0, y - 4.0, (72 - 3 * (x - 4.0) - 4 * (y - 4.0)) / 5});
    const double alpha = 0.8 * std::pow(std::max(0.0, inset / 6), sigma);
    return Vec4d(alpha < 1.0 / 255 ? 0 : alpha);
  };
  return everyPixelIs(image, expected, 0.002);
}

TEST_P(SoftTriangles, TheWindowIsOneAtTheIncentreAndZeroAtTheEdges) {
  for (const float sigma : {0.6F, 1.0F, 5.0F}) {
    clear();
    add(softTriangle(rightAngled(), sigma));
    EXPECT_TRUE(showsRightAngled(picture(), sigma)) << sigma;
  }
}

TEST_P(SoftTriangles, TheWindowIgnoresDepthAndWinding) {
  std::vector<Vec3> corners = rightAngled({2, 8, 5});
  std::swap(corners[0], corners[1]);
  add(softTriangle(corners, 2));
  const Frame drawn = frame();
  EXPECT_TRUE(showsRightAngled(drawn.floatColor, 2));
  const Vec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
  const float onPlane = glm::dot(normal, corners[0]) / glm::dot(normal, pointAt(10.5, 10.5, 1));
  EXPECT_TRUE(pixelIs(drawn.depth, 10, 10, Vec4d(onPlane), 1e-4));
}

TEST_P(SoftTriangles, ATinySigmaIsSolid) {
  add(softTriangle(rightAngled(), 1e-4F));
  const Frame drawn = frame();
  EXPECT_TRUE(pixelIs(drawn.floatColor, 5, 20, Vec4d(0.8)));
  EXPECT_TRUE(pixelIs(drawn.floatColor, 6, 21, Vec4d(0), 0));
  EXPECT_TRUE(pixelIs(drawn.normal, 5, 20, {0, 0, -1, 0}));
  EXPECT_EQ(*drawn.id.pixel(5, 20), 1U);
}

TEST_P(SoftTriangles, TheyTakeTheirTurnAmongGaussiansAndMeshes) {
  add(painted(wall(5), kBlue, 0.5F));
  add(softTriangle(rightAngled(), 1, 0.5F, kGreen));
  add(veil(3, kRed, 0.5F));
  add(softTriangle(rightAngled(Vec3(6)), 1, 0.5F));
  EXPECT_TRUE(pixelIs(picture(), 10, 10, Vec4d(0.5, 0.25, 0.125, 0.875) + 0.0625));
}

TEST_P(SoftTriangles, SpreadIsHowFragmentsDisagree) {
  add(softTriangle(rightAngled(Vec3(2)), 1, 0.25F));
  add(painted(quad({Vec3(-9, -9, 6), Vec3(9, -9, 6), Vec3(9, 9, 6), Vec3(-9, 9, 6)}), kRed));
  const Layers layers{.spread = true};
  // Weights of 1/4 and 3/4, four apart, and facing the same way.
  EXPECT_TRUE(pixelIs(backend.render(list, camera, layers).spread, 10, 10, {3, 1, 0, 0}, 0.01));
  EXPECT_TRUE(pixelIs(backend.render(list, camera, layers).spread, 30, 30, {0, 1, 0, 0}, 0.01));
}

// Without widening, this one would light a pixel fully or not at all.
TEST_P(SoftTriangles, OneUnderAPixelKeepsItsLightAsItMoves) {
  const double light = 0.8 * 0.5 / 3;  // opacity, area and the mean of a pyramid
  for (int eighths = 0; eighths < 8; ++eighths) {
    const Vec2d at(10 + eighths / 8.0, 12 + eighths * 3 % 8 / 8.0);
    clear();
    add(softTriangle({pointAt(at.x, at.y, 4), pointAt(at.x + 1, at.y, 4), pointAt(at.x, at.y + 1, 4)}, 1));
    EXPECT_NEAR(meanAlpha(picture()) * 33 * 33, light, 0.2 * light) << eighths;
  }
}

TEST_P(SoftTriangles, OneThatTurnsEdgeOnFadesEvenly) {
  const SharedModel flat = share(softTriangle({{-0.75, 0, -0.25}, {0.75, 0, -0.25}, {0, 0, 0.5}}, 1));
  for (int degrees = -12; degrees <= 12; degrees += 2) {
    list.instances = {
        {flat, translation({0, 0, 40}) * scaling(Vec3d(10)) * rotation(20, {0, 0, 1}) * rotation(degrees, {1, 0, 0})}};
    const double area = 24 * 12 * std::abs(std::sin(glm::radians(1.0 * degrees))) / 2;
    EXPECT_NEAR(meanAlpha(picture()) * 33 * 33, 0.8 * area / 3, 0.05 * area / 3 + 0.03) << degrees;
  }
}

TEST_P(SoftTriangles, ThoseWithoutAreaOrThroughTheNearPlaneDrawNothing) {
  add(softTriangle(std::vector(3, Vec3(0, 0, 4)), 1));
  add(softTriangle({{-1, -1, 4}, {0, 0, 4}, {1, 1, 4}}, 0.01F));
  add(softTriangle({{-1, 0.1, 4}, {1, 0.1, 4}, {0, 0.1, -1}}, 1));
  add(softTriangle({{-1, 0, 4}, {1, 0, 4}, {0, std::numeric_limits<float>::quiet_NaN(), 4}}, 1));
  const Frame drawn = frame();
  for (const FloatImage* layer : {&drawn.floatColor, &drawn.depth, &drawn.normal})
    EXPECT_TRUE(everyPixelIs(*layer, Vec4d(0), 0));
}

TEST_P(SoftTriangles, ABakedMatrixLooksLikeAPlacedOne) {
  const TriangleSplats splats = randomTriangleSplats(1, 200, 3);
  const Mat4d matrix = translation({0, 0, 5}) * rotation(50, {1, 2, 3}) * scaling({-1, 0.7, 1.2});
  add(splats, matrix);
  const FloatImage placed = picture();
  clear();
  add(transformed(splats, matrix));
  EXPECT_GT(meanAlpha(placed), 0.02);
  EXPECT_GT(psnr(picture(), placed), 55);
}

}  // namespace
}  // namespace terrazzo::test
