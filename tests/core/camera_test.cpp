#include "terrazzo/core/camera.h"

#include <numbers>

#include "support/matchers.h"
#include "support/shapes.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

TEST(Camera, LooksAtItsTargetWithUpAtTheTop) {
  const Camera camera = Camera::lookAt({0, 0, 5}, {0, 0, 0}, {0, 1, 0}, std::numbers::pi / 2, 200, 100);
  EXPECT_NEAR(camera.focal.y, 50, 1e-12);
  EXPECT_EQ(camera.principal, Vec2d(100, 50));
  EXPECT_LT(gap(transformPoint(camera.cameraFromObject(Mat4d(1)), {1, 2, 0}), Vec3d(1, -2, 5)), 1e-12);
}

TEST(Camera, CanLookAlongUp) {
  for (const Vec3d& up : {Vec3d(0, 1, 0), Vec3d(0, 0, 1)}) {
    EXPECT_NO_THROW(Camera::lookAt(up, Vec3d(0), up, 1, 8, 8).validate());
  }
}

TEST(Camera, ResizingKeepsTheVerticalView) {
  const Camera camera = Camera{.width = 100, .height = 50, .focal = {60, 70}, .principal = {55, 20}}.resized(400, 100);
  EXPECT_EQ(camera.focal, Vec2d(120, 140));
  EXPECT_EQ(camera.principal, Vec2d(210, 40));
}

TEST(Camera, LosesNoPrecisionFarFromTheOrigin) {
  const Camera camera{.position = Vec3d(1e15), .worldFromCamera = Mat3d(rotation(30, {1, 2, 3}))};
  const Mat4d matrix = camera.cameraFromObject(translation(Vec3d(1e15) + Vec3d(3, 4, 0)));
  EXPECT_NEAR(glm::length(Vec3d(matrix[3])), 5, 1e-12);
}

TEST(Camera, RefusesWhatCannotBeDrawn) {
  const auto errorAfter = [](void (*spoil)(Camera&)) {
    Camera camera = frontCamera();
    spoil(camera);
    return errorOf([&] { camera.validate(); });
  };
  EXPECT_THAT(errorAfter([](Camera& camera) { camera.width = 16385; }), HasSubstr("16385x33"));
  EXPECT_THAT(errorAfter([](Camera& camera) { camera.focal.y = 0; }), HasSubstr("focal length"));
  EXPECT_THAT(errorAfter([](Camera& camera) { camera.worldFromCamera[0] *= -1; }), HasSubstr("rotation"));
  EXPECT_THAT(errorAfter([](Camera& camera) { camera.position.x = kInfinity; }), HasSubstr("finite position"));
  EXPECT_THAT(errorAfter([](Camera& camera) { camera.nearPlane = 0; }), HasSubstr("near plane"));
}

}  // namespace
}  // namespace terrazzo::test
