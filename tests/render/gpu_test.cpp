// What only the GPU back end has: lists that overflow, three sorts, submissions, and memory of its own.
#include <gmock/gmock.h>

#include <future>
#include <mutex>

#include "render/backends.h"
#include "support/matchers.h"
#include "support/random_scene.h"
#include "terrazzo/core/error.h"
#include "terrazzo/render/batch_renderer.h"

namespace terrazzo::test {
namespace {

class GpuFrames : public testing::Test {
 protected:
  Frame onCpu() const { return Renderer::create()->render(list, camera, kAllLayers); }
  Frame anew() const { return gpu.render(list, camera); }

  NamedBackend gpu{"gpu"};
  DrawList list;
  Camera camera = frontCamera();
};

// Lavapipe ends loops early. The mesh closes the first row of each block, which must not hide that from the others.
TEST_F(GpuFrames, AVeryDeepPileOfSplatsIsDrawnWholeOrRefused) {
  camera = frontCamera(8, 4);
  camera.principal = frontCamera().principal;
  std::vector<Splat> pile(40000, {.position = pointAt(4, 3, 4), .sigma = Vec3(0.01F), .opacity = 0.01F});
  list.instances = {{share(gaussiansOf(pile))}, {share(painted(rectangle({-1, -1}, {9, 1}, 2), kRed))}};
  try {
    expectSameLook(anew(), onCpu());
  } catch (const Error& error) {
    EXPECT_THAT(error.what(), testing::HasSubstr("cannot blend so many splats"));
  }
}

// A new renderer has room for 65,536 splats, 262,144 entries and fragments, and 16,384 tiles.
TEST_F(GpuFrames, ListsThatOverflowGrowAndLoseNothing) {
  camera = frontCamera(256, 192);
  camera.principal = {128, 96};
  camera.focal = Vec2d(256);
  list.instances = {{share(randomGaussians(1, 150000, 0)), translation({0, 0, 4}) * scaling({2, 1.5, 1}), 0.2F}};
  // Each is a thin strip whose box covers all 48 tiles.
  Mesh strips;
  for (uint32_t i = 0; i < 400; ++i) {
    const float shift = 0.005F * i - 1;
    strips.positions.insert(strips.positions.end(), {{shift - 4, -4, 4}, {shift + 4, 4, 4.1}, {shift + 4.02, 4, 4.1}});
    strips.triangles.emplace_back(3 * i, 3 * i + 1, 3 * i + 2);
  }
  list.instances.push_back({.model = share(painted(strips, kRed)), .id = 2});
  for (int i = 0; i < 6; ++i)
    list.instances.push_back({share(painted(wall(1), kBlue, 0.1F)), scaling({9, 9, 3 + 0.1 * i}), 1, 3});

  const auto renderer = gpu.newRenderer();
  const Frame first = renderer->render(list, camera, kAllLayers);
  EXPECT_GT(first.counts.blendedPairs, 262144U);
  expectSameLook(first, onCpu());
  EXPECT_TRUE(sameBytes(renderer->render(list, camera, kAllLayers), first));
}

// Red must come first, then green, then the black ones.
Gaussians veilsFrom(float depth, float step) {
  std::vector<Splat> splats;
  for (int i = 0; i < 100; ++i) {
    const int place = i * 37 % 100;
    const int turn = step == 0 ? i : place;
    splats.push_back(veil(depth + step * place, turn == 0 ? kRed : turn == 1 ? kGreen : Vec3(0), 0.5F));
    splats.back().position.x = -0.001F * i;
  }
  return gaussiansOf(splats);
}

TEST_F(GpuFrames, EachSortGivesTheExactOrderAndTheSameBytes) {
  const RandomScene usual = randomScene(1);
  const auto renderer = gpu.newRenderer();
  const Frame expected = renderer->render(usual.list, usual.camera, kAllLayers);
  // Beside so distant a splat, the first sort cannot tell neighbouring floats apart. Equal ones need their ranks.
  for (const float step : {std::nextafter(4.0F, 5.0F) - 4, 0.0F}) {
    list.instances = {{share(veilsFrom(4, step))},
                      {share(gaussiansOf({{.position = {0, 0, 1e15F}, .color = Vec3(0)}}))}};
    EXPECT_TRUE(everyPixelIs(renderer->render(list, camera, kAllLayers).floatColor, {0.5, 0.25, 0, 1})) << step;
    EXPECT_TRUE(sameBytes(renderer->render(usual.list, usual.camera, kAllLayers), expected)) << step;
  }
}

// One splat of each instance shows. With any size of workgroup, the others need more than 65,535 of them.
TEST_F(GpuFrames, MoreWorkgroupsThanOneDispatchHasAllRun) {
  std::vector<Splat> splats(1 << 16, {.position = Vec3(0), .sigma = Vec3(0), .opacity = 0});
  splats.back().opacity = 0.5F;
  const SharedModel model = share(gaussiansOf(splats));
  const int instances = 32 * std::min(listGpus().gpus[*listGpus().preferred].subgroupSize, 32) / 4 + 8;
  for (int i = 0; i < instances; ++i)
    list.instances.push_back({model, translation(pointAt(0.5 + i % 17 * 2, 0.5 + 2 * std::floor(i / 17.0), 4))});
  const FloatImage picture = gpu.render(list, camera, {.floatColor = true}).floatColor;
  for (int i = 0; i < instances; ++i) EXPECT_TRUE(pixelIs(picture, i % 17 * 2, i / 17 * 2, Vec4d(0.5))) << i;
}

class GpuSequences : public GpuFrames {
 protected:
  // A light stays for three views, and one view is of a kind that cannot be queued.
  static DrawList listOf(size_t view) {
    static const RandomScene kScene = randomScene(2);
    DrawList own = kScene.list;
    own.lighting = {.ambient = Vec3(0.2F),
                    .directional = {{.direction = {0.1 * (view - view % 3), -1, 0.2}, .shadow = Shadow{.size = 64}}}};
    if (view == 4) own.debugView = DebugView::Overdraw;
    return own;
  }

  static Camera cameraOf(size_t view) {
    return Camera::lookAt({std::sin(view), 1, 4}, Vec3d(0), {0, 1, 0}, 0.9, 40 + static_cast<int>(view), 30);
  }

  Frame alone(size_t view) const { return gpu.render(listOf(view), cameraOf(view)); }
};

TEST_F(GpuSequences, FramesComeInOrderWithTheBytesOfSingleFrames) {
  std::vector<Frame> expected(8);
  for (size_t view = 0; view < expected.size(); ++view) expected[view] = alone(view);
  for (const size_t together : {1, 3, 100}) {
    size_t next = 0;
    gpu.newRenderer()->renderEach({expected.size(), cameraOf, listOf, together}, kAllLayers,
                                  [&](size_t view, Frame& frame) {
                                    EXPECT_EQ(view, next++);
                                    EXPECT_TRUE(sameBytes(frame, expected[view])) << view << " of " << together;
                                  });
    EXPECT_EQ(next, expected.size());
  }
}

TEST_F(GpuSequences, TheNextViewIsQueuedBeforeAFrameIsTakenAndABatchAllAtOnce) {
  std::string events;
  std::mutex mutex;
  const auto noting = [&](size_t view) {
    const std::scoped_lock lock(mutex);
    events += std::to_string(view);
    return listOf(view);
  };
  const auto take = [&](size_t view, const Frame&) { events += static_cast<char>('a' + view); };
  gpu.newRenderer()->renderEach({3, cameraOf, noting}, {}, take);
  EXPECT_EQ(std::exchange(events, ""), "01a2bc");
  BatchRenderer({.backend = Backend::Gpu}).render(std::vector(3, cameraOf(0)), {}, noting, take);
  EXPECT_THAT(events, testing::AnyOf("012abc", "021abc"));
}

TEST_F(GpuSequences, AnErrorEndsOneAndLeavesTheRendererSound) {
  const auto renderer = gpu.newRenderer();
  const auto broken = [](size_t view) { return view == 2 ? DrawList{{Instance{}}} : listOf(view); };
  EXPECT_EQ(errorOf([&] {
              renderer->renderEach({4, cameraOf, broken}, {}, [](size_t, Frame&) {});
            }),
            "an instance has no model");
  EXPECT_TRUE(sameBytes(renderer->render(listOf(1), cameraOf(1), kAllLayers), alone(1)));
}

TEST_F(GpuSequences, ThreadsShareTheDevice) {
  std::vector<std::future<Frame>> frames(4);
  for (size_t view = 0; view < frames.size(); ++view)
    frames[view] = std::async(std::launch::async, [this, view] { return alone(view); });
  for (size_t view = 0; view < frames.size(); ++view) EXPECT_TRUE(sameBytes(frames[view].get(), alone(view))) << view;
}

// A splat of SH degree 3 takes 144 bytes. The model is behind the camera, so that the frame's lists stay small.
TEST_F(GpuFrames, AModelIsUploadedOnceAndFreedWithItsLastUser) {
  constexpr double kModelBytes = 144 * 200000;
  const auto renderer = gpu.newRenderer();
  const auto held = [&] {
    gpu.newRenderer();  // The end of a renderer gives idle memory back to the driver.
    return static_cast<double>(renderer->device().heldBytes);
  };
  const Instance small{share(gaussiansOf({Splat{}}))};
  renderer->render({{small}}, camera);
  const double before = held();
  list.instances.assign(3, {share(randomGaussians(1, 200000, 3)), translation({0, 0, -9})});
  renderer->render(list, camera);
  anew();
  const double with = held();
  EXPECT_GT(with - before, kModelBytes);
  EXPECT_LT(with - before, 1.5 * kModelBytes);

  list = {{small}};
  for (int frame = 0; frame < 8; ++frame) renderer->render(list, camera);
  EXPECT_GT(with - static_cast<double>(renderer->device().heldBytes), kModelBytes);
}

}  // namespace
}  // namespace terrazzo::test
