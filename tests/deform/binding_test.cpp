#include <gmock/gmock.h>

#include "support/files.h"
#include "support/matchers.h"
#include "support/proxies.h"
#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/deform/binding_file.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

Vec3d boundPoint(const Binding& binding, size_t index) {
  const SurfacePoint& point = binding.points().at(index);
  const Triangle face = binding.proxy().faces().at(point.face);
  const std::vector<Vec3>& positions = binding.proxy().positions();
  return Mat3(positions[face.x], positions[face.y], positions[face.z]) * point.weights();
}

Camera cameraAt(const Vec3d& eye, const Vec3d& target = {0, 0, 0}) {
  return Camera::lookAt(eye, target, {0, 1, 0}, 1, 64, 64);
}

Gaussians oneSplatAt(const Vec3& position) {
  return gaussiansOf({{.position = position, .sigma = {0.1F, 0.2F, 0.05F}}});
}

TEST(Bind, TakesWhereTheCamerasRayMeetsTheProxy) {
  const auto binding =
      bound(oneSplatAt({0, 0, 0.2F}), sheet(3), {.by = BindBy::Center, .cameras = {cameraAt({2, 0, 4.2})}});
  EXPECT_EQ(binding->pointsEach(), 1);
  EXPECT_LT(gap(boundPoint(*binding, 0), {-0.1, 0, 0}), 1e-5);
}

TEST(Bind, TheNearestHitWins) {
  const std::vector cameras{cameraAt({2, 0, 4.2}), cameraAt({0, 1, 4.2}), cameraAt({-3, 0, 4.2})};
  const auto binding = bound(oneSplatAt({0, 0, 0.2F}), sheet(3), {.by = BindBy::Center, .cameras = cameras});
  EXPECT_LT(gap(boundPoint(*binding, 0), {0, -0.05, 0}), 1e-5);
}

TEST(Bind, EachCornerHasItsOwnRay) {
  const auto binding = bound(oneSplatAt({0, 0, 0.2F}), sheet(3), {.cameras = {cameraAt({0, 0, 2})}});
  ASSERT_EQ(binding->pointsEach(), 8);
  EXPECT_LT(gap(boundPoint(*binding, 0), Vec3d(-0.1, -0.2, 0) * (2 / 1.85)), 1e-5);
  EXPECT_LT(gap(boundPoint(*binding, 7), Vec3d(0.1, 0.2, 0) * (2 / 1.75)), 1e-5);
}

TEST(Bind, WhatNoRayServesTakesTheClosestPoint) {
  const Mesh screened = merged(std::vector{sheet(3), transformed(sheet(1), translation({0, 0, 2}))});
  const auto pointFor = [&](const Vec3& center, const Camera& camera) {
    return boundPoint(*bound(oneSplatAt(center), screened, {.by = BindBy::Center, .cameras = {camera}}), 0);
  };
  EXPECT_LT(gap(pointFor({0.3F, 0, 0.2F}, cameraAt({1, 0, 5})), {0.3, 0, 0}), 1e-5) << "behind a wall";
  EXPECT_LT(gap(pointFor({0.3F, 0, 0.2F}, cameraAt({1, 0, 1}, {9, 0, 1})), {0.3, 0, 0}), 1e-5) << "out of view";
  EXPECT_LT(gap(pointFor({1.5F, 0.2F, 0}, cameraAt({1.5, 0, -5})), {1, 0.2, 0}), 1e-5) << "beside the proxy";
}

class BindingFile : public testing::Test {
 protected:
  BindingFile() { saveBinding(path_, *binding_); }

  std::string errorWith(const Gaussians& splats, const Mesh& proxy) const {
    return errorOf([&] { loadBinding(path_, share(splats), proxyOf(proxy)); });
  }

  TemporaryFolder folder_;
  std::filesystem::path path_ = folder_ / "b.safetensors";
  Gaussians splats_ = randomGaussians(8, 100, 0);
  std::shared_ptr<const Binding> binding_ = bound(splats_, cube());
};

TEST_F(BindingFile, HoldsThePointsAndTheProxy) {
  const Binding loaded = loadBinding(path_, share(splats_));
  EXPECT_EQ(loaded.points(), binding_->points());
  EXPECT_EQ(loaded.proxy().positions(), cube().positions);
  EXPECT_EQ(loaded.proxy().faces(), cube().triangles);
}

TEST_F(BindingFile, IsRefusedForAnotherModelOrProxy) {
  EXPECT_THAT(errorWith(randomGaussians(8, 99, 0), cube()),
              HasSubstr("b.safetensors: was made for another model: '100 gaussians', not '99 gaussians'"));
  EXPECT_THAT(errorWith(randomGaussians(9, 100, 0), cube()), HasSubstr("another model"));
  EXPECT_THAT(errorWith(splats_, sheet(2)), HasSubstr("another proxy: one of 8 vertices, not 9"));
  EXPECT_THAT(errorWith(splats_, transformed(cube(), scaling(Vec3d(1.01)))), HasSubstr("another proxy"));
  std::swap(splats_.positions[3], splats_.positions[4]);
  EXPECT_THAT(errorWith(splats_, cube()), HasSubstr("in another order"));
}

TEST_F(BindingFile, ForgivesTheLastBitAndOtherColors) {
  for (Vec3& position : splats_.positions) position.x = std::nextafter(position.x, 9.0F);
  splats_.sh[0] = Vec3(1);
  EXPECT_EQ(errorWith(splats_, cube()), "no error");
}

TEST(BindingFileVersion, OneStillOpens) {
  const Binding binding =
      loadBinding(sourcePath("tests/deform/files/binding-version-1.safetensors"), share(oneSplatAt({0, 0, 0.2F})));
  ASSERT_EQ(binding.pointsEach(), 8);
  EXPECT_EQ(binding.proxy().positions(), sheet(1).positions);
  EXPECT_LT(gap(boundPoint(binding, 7), Vec3d(0.1, 0.2, 0) * (2 / 1.75)), 1e-5);
}

}  // namespace
}  // namespace terrazzo::test
