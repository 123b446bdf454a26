// The light travels at 45 degrees to the view, so a card at depth 3 shades a wall at depth 4 one unit to its right.
#include "render/backends.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/render/shadow/shadow_mapper.h"

namespace terrazzo::test {
namespace {

constexpr int kShaded = 16;  // columns
constexpr int kClear = 29;

// Out of view to the left. Its shadow is the middle half unit each way of depth 4.
Mesh card(float alpha = 1) {
  return painted(quad({Vec3(-1.5, -0.5, 3), Vec3(-0.8, -0.5, 3), Vec3(-0.8, 0.5, 3), Vec3(-1.5, 0.5, 3)}), kWhite,
                 alpha);
}

Gaussians twoDots() {
  return gaussiansOf({{.position = pointAt(kShaded + 0.5, 16.5, 4), .sigma = Vec3(0.01F)},
                      {.position = pointAt(kClear + 0.5, 16.5, 4), .sigma = Vec3(0.01F)}});
}

Splat cloud() { return {.position = {-1, 0, 3}, .sigma = {0.1F, 0.3F, 0.1F}, .opacity = 0.75F}; }

class Shadows : public BackendTest {
 protected:
  Shadows() {
    list.lighting = {.directional = {{.direction = {1, 0, 1}, .shadow = Shadow{.strength = 0.6F, .size = 256}}}};
  }

  double redAt(int column) const { return valueAt(picture(), column, 16).r; }
};
TERRAZZO_BACKEND_SUITE(Shadows);

TEST_P(Shadows, AMeshDarkensSplatsByTheStrength) {
  add(twoDots());
  add(card());
  EXPECT_NEAR(redAt(kShaded), 0.5 * 0.4, kColorTolerance);
  EXPECT_NEAR(redAt(kClear), 0.5, kColorTolerance);
}

TEST_P(Shadows, NothingIsShadedFromBehind) {
  add(twoDots());
  add(card(), translation({2.2, 0, 2}));
  EXPECT_NEAR(redAt(kShaded), 0.5, kColorTolerance);
}

TEST_P(Shadows, GlassShadesByItsAlphaAlsoOverAFloor) {
  add(painted(wall(4), kWhite));
  add(card(0.5F));
  EXPECT_NEAR(redAt(kShaded), 1 - 0.6 * 0.5, kColorTolerance);
  EXPECT_NEAR(redAt(kClear), 1, kColorTolerance);
}

TEST_P(Shadows, SplatsShadeAMeshByWhatTheyStop) {
  add(painted(wall(4), kWhite));
  add(cloud());
  list.lighting->directional[0].shadow = {.strength = 0.6F, .size = 256, .center = {0, 0, 4}, .radius = 1};
  add(veil(6, kWhite, 0.9F));  // behind the wall, so it must not count
  EXPECT_NEAR(redAt(kShaded), 1 - 0.6 * 0.75, 0.01);
  EXPECT_NEAR(redAt(kClear), 1, kColorTolerance);
}

TEST_P(Shadows, SplatsDoNotShadeSplats) {
  add(twoDots());
  add(cloud());
  add(painted(wall(5), Vec3(0)));
  EXPECT_NEAR(redAt(kShaded), 0.5, kColorTolerance);
}

TEST_P(Shadows, ALitMeshKeepsOnlyTheOtherLights) {
  list.lighting->ambient = Vec3(0.25F);
  add(wall(4));
  const FloatImage alone = picture();
  add(card());
  EXPECT_NEAR(redAt(kShaded), srgbFromLinear(0.25), kColorTolerance);
  EXPECT_NEAR(redAt(kClear), valueAt(alone, kClear, 16).r, kColorTolerance);
  list.instances.pop_back();
  list.lighting->directional[0].shadow.reset();
  EXPECT_GE(psnr(alone, picture()), 60) << "a plane must not shade itself";
}

TEST_P(Shadows, ABallKeepsThemSharpOnAHugeFloor) {
  add(painted(wall(4), kWhite), scaling({1000, 1000, 1}));
  add(card());
  list.lighting->directional[0].shadow = {.strength = 1, .size = 128, .center = {0, 0, 4}, .radius = 1};
  EXPECT_NEAR(redAt(kShaded), 0, kColorTolerance);
  EXPECT_NEAR(redAt(kClear), 1, kColorTolerance);
}

TEST_P(Shadows, WhatIsOutOfReachCastsNone) {
  add(painted(wall(4), kWhite));
  add(cloud());  // 1.41 up the light from the ball's centre
  for (const auto& [reach, red] : {std::pair(0.5, 1 - 0.6 * 0.75), {0.3, 1}, {0, 1}}) {
    list.lighting->directional[0].shadow = {0.6F, 128, {0, 0, 4}, 1, reach};
    EXPECT_NEAR(redAt(kShaded), red, 0.01) << reach;
  }
}

TEST_P(Shadows, ARendererFollowsEveryChange) {
  add(painted(wall(4), kWhite));
  add(card());
  add(cloud(), translation({0.6, 0, 0}));
  DirectionalLight& light = list.lighting->directional[0];
  light.shadow = {.size = 32, .center = {0, 0, 4}, .radius = 1};
  const std::vector<std::function<void()>> changes = {[&] { camera.position.x += 0.2; },
                                                      [&] { list.instances[1].worldFromModel[3].y += 0.3; },
                                                      [&] { list.instances[1].opacity = 0.7F; },
                                                      [&] { list.instances[1].model = share(card(0.5F)); },
                                                      [&] { list.instances[2].style.splatScale = 2; },
                                                      [&] { light.direction.y = 0.2; },
                                                      [&] { light.shadow->strength = 1; },
                                                      [&] { list.instances.pop_back(); }};
  const std::unique_ptr<Renderer> renderer = backend.newRenderer();
  ByteImage last = renderer->render(list, camera).color;
  for (size_t step = 0; step < changes.size(); ++step) {
    changes[step]();
    const ByteImage before = std::exchange(last, renderer->render(list, camera).color);
    EXPECT_TRUE(last != before && last == frame().color) << "step " << step;
  }
}

class CountedPasses final : public Rasterizer {
 public:
  using Rasterizer::Rasterizer;

  int count = 0;

 private:
  void draw(const Pass& /*pass*/, Frame& /*frame*/) override { ++count; }
};

TEST(ShadowMapper, KeepsItsMapWhileOnlyTheCameraMovesButNotItsModels) {
  std::vector<Instance> instances = {{.model = share(card())}};
  ShadowMapper mapper;
  SplatShadows splatShadows;
  DerivedCache cache;
  CountedPasses passes(cache);
  Camera camera = frontCamera();
  for (const double x : {0, 1, 2}) {
    camera.position.x = x;
    EXPECT_NE(mapper.shadowFor(instances, {{.size = 16}, {1, 0, 1}}, camera, splatShadows, passes, passes), nullptr);
  }
  EXPECT_EQ(passes.count, 1);
  EXPECT_EQ(instances[0].model.use_count(), 1);
}

TEST(SplatShadows, LookOverheadOnceForAllTheLightsOfAPlace) {
  const std::vector<Instance> instances = {{.model = share(card())}, {.model = share(twoDots())}};
  SplatShadows splatShadows;
  DerivedCache cache;
  CountedPasses passes(cache);
  const auto passesAfter = [&](const ShadowSource& source) {
    splatShadows.shadowOf(planShadow(instances, source, cache), source, passes);
    return passes.count;
  };
  EXPECT_EQ(passesAfter({.direction = {1, 0, 1}}), 1);
  EXPECT_EQ(passesAfter({.direction = {0, 1, 1}}), 1);
  EXPECT_EQ(passesAfter({.position = Vec3d(0.1, 7.3, -0.7)}), 1);
  EXPECT_EQ(passesAfter({.shadow = {.center = {5, 0, 0}, .radius = 1}, .direction = {1, 0, 1}}), 2);
}

TEST_P(Shadows, BadValuesAreRefused) {
  for (const Shadow& bad : {Shadow{.strength = 2}, Shadow{.size = 100000}, Shadow{.radius = -1}, Shadow{.reach = -1}}) {
    list.lighting->directional[0].shadow = bad;
    EXPECT_THROW(picture(), Error);
  }
}

}  // namespace
}  // namespace terrazzo::test
