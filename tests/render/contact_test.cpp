// Where splats lie when meshes stand among them.
#include <random>

#include "render/backends.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/model/surface_binding.h"

namespace terrazzo::test {
namespace {

class Contact : public BackendTest {
 protected:
  void lookDownBy(double degrees, double fieldOfView) {
    const double angle = glm::radians(degrees);
    const Vec3d position = 2.0 * Vec3d(0.6 * std::cos(angle), std::sin(angle), 0.8 * std::cos(angle));
    camera = Camera::lookAt(position, Vec3d(0), {0, 1, 0}, fieldOfView, 48, 48);
  }

  double heightSeenAt(const FloatImage& depth, int x, int y) const {
    const Vec3d ray = Optics(camera).rayThrough({x + 0.5, y + 0.5}).direction;
    return (camera.position + camera.worldFromCamera * ray * (valueAt(depth, x, y).x / ray.z)).y;
  }

  // Returns the share of a red cube's colour that is left when it stands on the instances so far.
  double shareOfCubeThatShows() {
    const auto red = [](const FloatImage& image) {
      double sum = 0;
      for (size_t i = 0; i < image.values.size(); i += 4) sum += image.values[i];
      return sum;
    };
    add(painted(standingCube(0.2F), kRed));
    const double among = red(picture());
    const double alone = red(backend.render({{list.instances.back()}}, camera).floatColor);
    list.instances.pop_back();
    return among / alone;
  }
};
TERRAZZO_BACKEND_SUITE(Contact);

TEST_P(Contact, AFlatFloorReadsWithinHalfAMillimetreAtAnySlant) {
  add(gaussiansOf(floorOfSplats(0.1F, 1, kGreen)));
  for (const double degrees : {10, 20, 45, 70, 89}) {
    lookDownBy(degrees, 0.08);
    const Frame seen = frame();
    for (int y = 0; y < camera.height; y += 3) {
      for (int x = 0; x < camera.width; x += 3) {
        ASSERT_NEAR(heightSeenAt(seen.depth, x, y), 0, 0.0005) << degrees;
        ASSERT_NEAR(heightSeenAt(seen.medianDepth, x, y), 0, 0.0005) << degrees;
      }
    }
  }
}

TEST_P(Contact, AMeshsMedianDepthIsThatOfThePixelsCentre) {
  add(painted(quad({Vec3(-3, 0, -3), Vec3(3, 0, -3), Vec3(3, 0, 1.5), Vec3(-3, 0, 1.5)}), kWhite));
  lookDownBy(30, 0.4);
  const FloatImage depth = frame().medianDepth;
  for (int y = 0; y < camera.height; y += 3) EXPECT_NEAR(heightSeenAt(depth, y, y), 0, 2e-5);
}

TEST_P(Contact, AllOfACubeShowsOnAFlatFloor) {
  add(gaussiansOf(floorOfSplats(0.1F, 1, kGreen)));
  for (const double degrees : {10, 30, 60}) {
    lookDownBy(degrees, 0.25);
    EXPECT_GT(shareOfCubeThatShows(), 0.99) << degrees;
  }
  lookDownBy(10, 0.25);
  list.instances[0].style.depthAtCenter = true;
  EXPECT_LT(shareOfCubeThatShows(), 0.95);
}

TEST_P(Contact, AllOfACubeShowsOnAThickFloorThatHasASurface) {
  std::vector<Splat> splats = floorOfSplats(0.04F, 0.8F, kGreen);
  std::mt19937 random(1);
  SurfaceBinding binding;
  for (Splat& splat : splats) {
    splat.position.y = 0.08F * (static_cast<float>(random()) / 0x1p32F - 0.5F);
    splat.sigma.y = 0.02F;
    binding.planes.emplace_back(0, 1, 0, -splat.position.y);
  }
  binding.model = add(gaussiansOf(splats)).model;
  lookDownBy(25, 0.25);
  EXPECT_LT(shareOfCubeThatShows(), 0.85);
  list.instances[0].surface = std::make_shared<const SurfaceBinding>(std::move(binding));
  for (const double degrees : {15, 25, 60}) {
    lookDownBy(degrees, 0.25);
    EXPECT_GT(shareOfCubeThatShows(), 0.99) << degrees;
  }
}

TEST_P(Contact, AMeshSinksThroughALargeGaussianAsTheNormalDistributionSays) {
  add(Splat{.position = {0, 0, 4}, .sigma = Vec3(0.5F), .color = kGreen, .opacity = 0.9F});
  add(painted(wall(4), kRed));
  for (int step = -40; step <= 40; ++step) {
    const double deviations = step / 10.0;
    list.instances[1].worldFromModel = scaling(Vec3d(1 + deviations / 8));
    const double alpha = 0.9 * std::erfc(-deviations / std::numbers::sqrt2) / 2;
    EXPECT_TRUE(pixelIs(picture(), 16, 16, {1 - alpha, alpha, 0, 1}, 0.01)) << deviations;
  }
}

TEST_P(Contact, APictureOfSplatsAloneDoesNotDependOnTheirPlanes) {
  add(gaussiansOf(floorOfSplats(0.2F, 1, kGreen)));
  add(Splat{.position = {0, 0.05, 0}, .color = kRed});
  lookDownBy(20, 0.5);
  const FloatImage withPlanes = frame().floatColor;
  for (Instance& instance : list.instances) instance.style.depthAtCenter = true;
  EXPECT_EQ(picture(), withPlanes);
}

}  // namespace
}  // namespace terrazzo::test
