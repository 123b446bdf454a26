// Views that a GPU draws in the same dispatches. Each must have the bytes of the same view drawn alone.
#include <gtest/gtest.h>

#include "render/backends.h"
#include "support/random_scene.h"
#include "terrazzo/render/batch_renderer.h"

namespace terrazzo::test {
namespace {

class GpuBatches : public testing::Test {
 protected:
  // Returns the number of passes. The first view of each has its counts.
  size_t drawAndCompare() {
    size_t passes = 0;
    size_t next = 0;
    const std::unique_ptr<Renderer> alone = gpu.newRenderer();
    const auto take = [&](size_t view, const Frame& frame) {
      EXPECT_EQ(view, next++);
      EXPECT_TRUE(sameBytes(frame, alone->render(lists[view], cameras[view], kAllLayers))) << view;
      passes += frame.counts.groups.all > 0 ? 1 : 0;
    };
    BatchRenderer({.backend = Backend::Gpu})
        .render(
            cameras, kAllLayers, [&](size_t view) { return lists[view]; }, take);
    EXPECT_EQ(next, cameras.size());
    return passes;
  }

  // Its size is no multiple of a block or a bin.
  void addRandomView(const RandomScene& scene) {
    lists.push_back(scene.list);
    cameras.push_back(Camera::lookAt(scene.camera.position, Vec3d(0), {0, 1, 0}, 0.9, 75, 42));
  }

  NamedBackend gpu{"gpu"};
  std::vector<DrawList> lists;
  std::vector<Camera> cameras;
};

TEST_F(GpuBatches, ViewsWithTheirOwnModelsLightsAndBackgroundsShareAPass) {
  for (uint32_t seed = 0; seed < 6; ++seed) addRandomView(randomScene(seed));
  for (DrawList& list : lists) {
    if (!list.lighting) continue;
    for (DirectionalLight& light : list.lighting->directional) light.shadow.reset();
    for (PointLight& light : list.lighting->point) light.shadow.reset();
  }
  lists[2].instances.clear();
  // With this much to hide, a view's meshes cull its splats.
  lists[3].instances.push_back({share(gaussiansOf(std::vector(70000, Splat{.opacity = 0})))});
  EXPECT_EQ(drawAndCompare(), 1U);
}

// Over 256 bins take a second radix pass, which also finds their ranges.
TEST_F(GpuBatches, ViewsOfManyBinsKeepTheirOwnRanges) {
  for (uint32_t seed = 0; seed < 3; ++seed) {
    lists.push_back({{{share(randomGaussians(seed, 3000, 0))}}});
    cameras.push_back(Camera::lookAt({0, 1, 3 + seed}, Vec3d(0), {0, 1, 0}, 0.9, 330, 250));
  }
  EXPECT_EQ(drawAndCompare(), 1U);
  expectSameLook(gpu.render(lists[0], cameras[0]), Renderer::create()->render(lists[0], cameras[0], kAllLayers));
}

TEST_F(GpuBatches, AViewThatDoesNotFitGetsAPassBetweenTheOthers) {
  RandomScene scene = randomScene(2);
  scene.list.lighting = {.ambient = Vec3(0.2F), .directional = {{}}};
  for (int view = 0; view < 9; ++view) addRandomView(scene);
  lists[2].lighting->directional[0].shadow = Shadow{.size = 64};
  cameras[5].focal *= 2;
  lists[8].depthBuffer = std::make_shared<FloatImage>(75, 42, 1);
  EXPECT_EQ(drawAndCompare(), 6U);
}

// Each view has 20 splats at one depth. Together they would be too many for the first sort, and 40 in one view are.
TEST_F(GpuBatches, TiesAreOrderedWithinEachViewAndAPassHasAtMost256) {
  const SharedModel red = share(gaussiansOf(std::vector(10, veil(4, kRed, 0.1F))));
  const SharedModel green = share(gaussiansOf(std::vector(10, veil(4, kGreen, 0.1F))));
  for (int view = 0; view < 258; ++view) {
    lists.push_back({{{view % 3 == 0 ? red : green}, {view % 3 == 0 ? green : red}}});
    cameras.push_back(frontCamera(8, 4));
  }
  EXPECT_EQ(drawAndCompare(), 2U);
  lists[1].instances = {{green}, {red}, {red}, {green}};
  cameras.resize(3);
  EXPECT_EQ(drawAndCompare(), 1U);
}

}  // namespace
}  // namespace terrazzo::test
