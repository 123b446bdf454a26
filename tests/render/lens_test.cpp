// Where each lens puts a point, worked out from its formula, for splats and meshes alike.
#include <numbers>

#include "render/backends.h"

namespace terrazzo::test {
namespace {

constexpr double kPi = std::numbers::pi;

Vec3 towards(double longitude, double latitude, double distance) {
  return distance *
         Vec3d(std::cos(latitude) * std::sin(longitude), std::sin(latitude), std::cos(latitude) * std::cos(longitude));
}

Vec2d centerOfAlpha(const FloatImage& image) {
  Vec3d sums(0);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) sums += valueAt(image, x, y).a * Vec3d(x + 0.5, y + 0.5, 1);
  }
  return Vec2d(sums) / sums.z;
}

class Lenses : public BackendTest {
 protected:
  // 32 pixels a half turn.
  void usePanorama() {
    camera = frontCamera(64, 32);
    camera.focal = Vec2d(32 / kPi);
    camera.principal = {32, 16};
    camera.lens.projection = Projection::Equirectangular;
  }

  // A small splat and a small ball at `point` must both show at `pixel`, at `depth`.
  void expectSeenAt(const Vec3& point, float size, const Vec2d& pixel, double depth) {
    clear();
    add(Splat{.position = point, .sigma = Vec3(size / 2), .opacity = 0.9F}).style.depthAtCenter = true;
    const Frame splat = frame();
    EXPECT_LT(glm::distance(centerOfAlpha(splat.floatColor), pixel), 0.02);
    EXPECT_NEAR(*splat.depth.pixel(static_cast<int>(pixel.x), static_cast<int>(pixel.y)), depth, 1e-3);
    clear();
    add(painted(sphereCap(180, 12, 24), kWhite), translation(point) * scaling(Vec3d(size)));
    const Frame ball = frame();
    EXPECT_LT(glm::distance(centerOfAlpha(ball.floatColor), pixel), 0.2);
    EXPECT_NEAR(*ball.depth.pixel(static_cast<int>(pixel.x), static_cast<int>(pixel.y)), depth - 0.75 * size,
                0.3 * size);
  }
};
TERRAZZO_BACKEND_SUITE(Lenses);

TEST_P(Lenses, DistortionFollowsOpenCv) {
  camera = frontCamera(129, 129);
  camera.lens = {.radial = {-0.2, 0.08}, .tangential = {0.02, -0.01}};
  // (u, v) = (0.5, 0.5) and s = 0.5: the radial gain is 0.92, and the tangential terms are 0 and 0.015.
  expectSeenAt({2, 2, 4}, 0.1F, Vec2d(0.46, 0.475) * 64.0 + 64.5, 4);
}

TEST_P(Lenses, AnOrthographicPictureIgnoresDistance) {
  camera.lens.projection = Projection::Orthographic;
  camera.focal = Vec2d(8);
  expectSeenAt({1, -0.5, 2}, 0.3F, {24.5, 12.5}, 2);
  expectSeenAt({1, -0.5, 200}, 0.3F, {24.5, 12.5}, 200);
}

TEST_P(Lenses, AnOrthographicCameraCutsWhatIsBehindIt) {
  camera.lens.projection = Projection::Orthographic;
  camera.focal = Vec2d(8);
  camera.nearPlane = 1;
  // z = x + 1/16, so the near plane is at the left edge of column 24.
  add(painted(quad({Vec3(-9, -9, -8.9375), Vec3(9, -9, 9.0625), Vec3(9, 9, 9.0625), Vec3(-9, 9, -8.9375)}), kWhite));
  const Frame result = frame();
  EXPECT_TRUE(everyPixelIs(result.floatColor, [](int x, int) { return Vec4d(x >= 24 ? 1 : 0); }));
  EXPECT_NEAR(*result.depth.pixel(32, 3), 2.0625, 1e-4);
}

TEST_P(Lenses, AFisheyeSeesBehindItself) {
  camera = frontCamera(97, 97);
  camera.focal = Vec2d(20);
  camera.lens.projection = Projection::Fisheye;
  expectSeenAt(towards(2, 0, 5), 0.3F, {48.5 + 40, 48.5}, 5);
  camera.lens.radial[0] = -0.025;
  expectSeenAt(towards(2, 0, 5), 0.3F, {48.5 + 36, 48.5}, 5);
}

TEST_P(Lenses, OutsideAFisheyesCircleIsBackground) {
  camera.focal = Vec2d(8);
  camera.lens = {.projection = Projection::Fisheye, .fieldOfView = 3.1};
  list.background = kBlue;
  add(painted(sphereCap(180, 6, 8), kRed));
  EXPECT_TRUE(everyPixelIs(
      picture(), [](int x, int y) { return std::hypot(x - 16, y - 16) < 12.4 ? Vec4d(kRed, 1) : Vec4d(kBlue, 0); }));
}

TEST_P(Lenses, APanoramaIsLongitudeAndLatitude) {
  usePanorama();
  expectSeenAt(towards(-0.75 * kPi, kPi / 8, 3), 0.4F, {8, 20}, 3);
}

TEST_P(Lenses, APanoramaHasNoGapAtItsSeamOrPoles) {
  usePanorama();
  add(painted(sphereCap(180, 7, 9), kGreen, 0.5F), translation({0.1, 0, 0.2}));
  EXPECT_TRUE(everyPixelIs(picture(), {0, 0.5, 0, 0.5}));
}

TEST_P(Lenses, ASplatOnTheSeamIsOnBothSides) {
  usePanorama();
  camera = camera.resized(256, 128);
  add(Splat{.position = {0, 0, 4}, .sigma = Vec3(0.3F)});
  const FloatImage ahead = picture();
  list.instances[0].worldFromModel = rotation(180, {0, 1, 0});
  EXPECT_GT(valueAt(ahead, 128, 64).a, 0.4);
  EXPECT_TRUE(everyPixelIs(picture(), [&](int x, int y) { return valueAt(ahead, (x + 128) % 256, y); }));
}

TEST_P(Lenses, ARendererFollowsAChangeOfLens) {
  add(painted(sphereCap(120, 6, 8), kRed), translation({0.5, 0, 2}));
  const std::unique_ptr<Renderer> renderer = backend.newRenderer();
  camera.lens.projection = Projection::Fisheye;
  for (const double focal : {8, 20, 8}) {
    camera.focal = Vec2d(focal);
    EXPECT_EQ(renderer->render(list, camera).color, frame().color);
  }
}

}  // namespace
}  // namespace terrazzo::test
