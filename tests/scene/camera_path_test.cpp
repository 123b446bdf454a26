#include "terrazzo/scene/evaluate/camera_path.h"

#include "support/matchers.h"

namespace terrazzo::test {
namespace {

Camera lookingIn(const Vec3d& eye, double fov = 1, int height = 100) {
  return Camera::lookAt(eye, Vec3d(0), {0, 1, 0}, fov, 2 * height, height);
}

const std::vector<Camera> kKeys = {lookingIn({0, 0, 4}), lookingIn({3, 1, 0}, 0.5), lookingIn({0, 2, -5}),
                                   lookingIn({-2, 0, 0})};

// How the position and the line of sight change between two shares of a path.
Mat3d rate(const CameraPath& path, double from, double to) {
  const Camera a = path.at(from);
  const Camera b = path.at(to);
  return Mat3d(b.position - a.position, b.worldFromCamera[2] - a.worldFromCamera[2], Vec3d(0)) / (to - from);
}

TEST(CameraPath, PassesThroughItsKeysWithoutAJolt) {
  const CameraPath path(kKeys);
  for (size_t key = 0; key < kKeys.size(); ++key) {
    const Camera camera = path.atFrame(10 * key, 31);
    EXPECT_LT(gap(camera.position, kKeys[key].position), 1e-12);
    EXPECT_LT(gap(camera.worldFromCamera, kKeys[key].worldFromCamera), 1e-12);
    EXPECT_NEAR(camera.focal.y, kKeys[key].focal.y, 1e-9);
  }
  for (const double share : {1.0 / 3, 2.0 / 3}) {
    EXPECT_LT(gap(rate(path, share - 1e-6, share), rate(path, share, share + 1e-6)), 1e-3);
  }
}

TEST(CameraPath, TwoKeysGiveAnEasedLineAndTheShortTurn) {
  const CameraPath path({lookingIn({-1, 0, -4}), lookingIn({1, 0, -4})});
  EXPECT_LT(gap(path.at(0.25).position, {-0.6875, 0, -4}), 1e-12);  // 3 t^2 - 2 t^3 of the way
  EXPECT_LT(gap(path.at(0.5).worldFromCamera, lookingIn({0, 0, -4}).worldFromCamera), 1e-12);
}

TEST(CameraPath, ALoopIsSmoothAtItsSeamAndRepeatsNoFrame) {
  std::vector<Camera> keys = kKeys;
  keys.push_back(keys.front());
  const CameraPath path(keys);
  EXPECT_LT(gap(rate(path, 1 - 1e-5, 1), rate(path, 0, 1e-5)), 1e-2);
  EXPECT_LT(gap(path.atFrame(3, 4).position, kKeys[3].position), 1e-12);
  for (double share = 0; share < 1; share += 0.01) EXPECT_LT(path.at(share).worldFromCamera[1].y, -0.8) << share;
}

TEST(CameraPath, KeysOfOtherSizesKeepTheirFieldOfView) {
  const Camera last = CameraPath({lookingIn({0, 0, 4}), lookingIn({4, 0, 0}, 1, 700)}).at(1);
  EXPECT_EQ(last.height, 100);
  EXPECT_NEAR(last.focal.y, 50 / std::tan(0.5), 1e-9);
}

}  // namespace
}  // namespace terrazzo::test
