#include "terrazzo/scene/orbit.h"

#include <gtest/gtest.h>

#include <random>

#include "terrazzo/core/optics.h"
#include "terrazzo/scene/outline.h"

namespace terrazzo {
namespace {

// Splats all through the cube from -1 to 1.
Gaussians splatCube() {
  Gaussians splats;
  splats.resize(2000);
  std::mt19937 random(1);
  std::uniform_real_distribution<float> coordinate(-1, 1);
  for (Vec3& position : splats.positions) position = {coordinate(random), coordinate(random), coordinate(random)};
  std::ranges::fill(splats.logScales, Vec3(-5));
  return splats;
}

std::vector<Camera> camerasFor(const Gaussians& splats, const Orbit& orbit = {}, const Mat4d& placed = Mat4d(1)) {
  const Instance instance{share(splats), placed};
  return orbitCameras(outlinePoints(std::span(&instance, 1)), orbit);
}

// 0 at the image's centre and 1 at its edge.
double farthestOut(const Camera& camera, std::span<const Vec3> points) {
  double farthest = 0;
  for (const Vec3& point : points) {
    const Vec3d seen = transformPoint(camera.cameraFromObject(Mat4d(1)), point);
    if (seen.z <= 0) return kInfinity;
    const Vec2d offset =
        glm::abs(Optics(camera).pixelOf(seen) - camera.principal) / (Vec2d(camera.width, camera.height) / 2.0);
    farthest = std::max({farthest, offset.x, offset.y});
  }
  return farthest;
}

TEST(Orbit, EveryViewHoldsTheModelAndIsFilledByIt) {
  const Gaussians splats = splatCube();
  for (const Orbit& orbit :
       {Orbit{.views = 7}, Orbit{.views = 3, .width = 200, .height = 900}, Orbit{.views = 2, .fieldOfView = 1.5},
        Orbit{.views = 5, .projection = Projection::Orthographic}, Orbit{.views = 5, .projection = Projection::Fisheye},
        Orbit{.projection = Projection::Fisheye, .fieldOfView = 1}}) {
    const std::vector<Camera> cameras = camerasFor(splats, orbit);
    ASSERT_EQ(cameras.size(), orbit.views);
    for (const Camera& camera : cameras) {
      EXPECT_LT(farthestOut(camera, splats.positions), 1);
      EXPECT_GT(farthestOut(camera, splats.positions), camera.lens.seesAround() ? 0.5 : 0.6);
    }
  }
}

TEST(Orbit, StandsUprightAndLooksALittleDown) {
  for (const Vec3d& up : {Vec3d(0, 1, 0), Vec3d(0, -1, 0), Vec3d(0, 0, 1), glm::normalize(Vec3d(1, 2, 3))}) {
    for (const Camera& camera : camerasFor(splatCube(), {.views = 3, .up = up})) {
      EXPECT_NEAR(glm::dot(camera.worldFromCamera[0], up), 0, 1e-12);
      EXPECT_LT(glm::dot(camera.worldFromCamera[1], up), -0.9);
      EXPECT_LT(glm::dot(camera.worldFromCamera[2], up), 0);
    }
  }
}

TEST(Orbit, APanoramaIsLevelAndStandsInTheMiddleUnlessTold) {
  const Mat4d placed = composeTransform({5, 6, 7}, {1, 0, 0, 0}, Vec3d(1));
  Orbit orbit{.up = {0, 0, 1}, .projection = Projection::Equirectangular};
  const Camera inside = camerasFor(splatCube(), orbit, placed)[0];
  orbit.viewpoint = Viewpoint::Outside;
  const Camera outside = camerasFor(splatCube(), orbit, placed)[0];
  EXPECT_LT(glm::distance(inside.position, Vec3d(5, 6, 7)), 0.05);
  EXPECT_GT(glm::distance(outside.position, Vec3d(5, 6, 7)), 1.6);
  for (const Camera& camera : {inside, outside}) {
    EXPECT_NO_THROW(camera.validate());
    EXPECT_NEAR(camera.worldFromCamera[1].z, -1, 1e-12);
  }
}

TEST(Orbit, IgnoresStraysASkyAndHugeSplats) {
  const Gaussians clean = splatCube();
  Gaussians dirty = clean;
  for (int splat = 0; splat < 200; ++splat) dirty.positions[splat] = 500.0F * glm::normalize(clean.positions[splat]);
  for (int splat = 200; splat < 205; ++splat) dirty.positions[splat] = {3.5, 0, 0};
  for (int splat = 205; splat < 225; ++splat) dirty.logScales[splat] = Vec3(5);
  const Vec3d expected = camerasFor(clean)[0].position;
  EXPECT_LT(glm::distance(camerasFor(dirty)[0].position, expected), 0.05 * glm::length(expected));
}

TEST(Orbit, IgnoresABackdropThatIsHalfOfTheModel) {
  Gaussians splats = splatCube();
  const std::vector<Vec3> subject(splats.positions.begin(), splats.positions.begin() + 1000);
  for (size_t i = subject.size(); i < splats.size(); ++i) {
    splats.positions[i] = 100.0F * glm::normalize(splats.positions[i]);
    splats.logScales[i] = Vec3(2);
  }
  EXPECT_GT(farthestOut(camerasFor(splats).front(), subject), 0.6);
}

TEST(Orbit, FramesWhatACutoutKeeps) {
  const auto outlineWith = [](const Vec3d& center, double size, bool removes = false) {
    const Mat4d shape = composeTransform(center, {1, 0, 0, 0}, Vec3d(size));
    const Instance instance{.model = share(splatCube()), .style = {.cutouts = {{Cutout::Shape::Box, shape, removes}}}};
    return outlinePoints(std::span(&instance, 1));
  };
  Box kept;
  for (const Vec3d& point : outlineWith({0.5, 0, 0}, 0.25)) kept.add(point);
  EXPECT_EQ(kept.min, Vec3d(0.25, -0.25, -0.25));
  EXPECT_EQ(kept.max, Vec3d(0.75, 0.25, 0.25));
  EXPECT_TRUE(outlineWith({5, 0, 0}, 1).empty());
  const Instance whole{share(splatCube())};
  EXPECT_EQ(outlineWith({0, 0, 0}, 100), outlinePoints(std::span(&whole, 1)));
  EXPECT_EQ(outlineWith({0.5, 0, 0}, 0.25, true), outlinePoints(std::span(&whole, 1)));
}

TEST(Orbit, FollowsScaleAndPlace) {
  const Vec3d far(6378137, 0, 0);
  const Vec3d moved = camerasFor(splatCube(), {}, composeTransform(far, {1, 0, 0, 0}, Vec3d(1000)))[0].position;
  EXPECT_LT(glm::distance((moved - far) / 1000.0, camerasFor(splatCube())[0].position), 1e-9);
}

TEST(Orbit, NothingOrOneSplatStillGetsACamera) {
  for (const size_t count : {0, 1}) {
    Gaussians splats;
    splats.resize(count);
    const Camera camera = camerasFor(splats)[0];
    EXPECT_NO_THROW(camera.validate());
    EXPECT_LT(farthestOut(camera, splats.positions), 0.1);
  }
}

}  // namespace
}  // namespace terrazzo
