// What training does before and between the photographs, on a wall whose place is known.
#include <gtest/gtest.h>

#include <algorithm>

#include "terrazzo/train/init/backdrop.h"
#include "terrazzo/train/init/depth_sweep.h"
#include "terrazzo/train/views/free_space.h"

namespace terrazzo::test {
namespace {

using train::Glimpse;

constexpr double kWallDepth = 4;
constexpr int kGlimpseSide = 96;

Vec3 wallColor(const Vec3d& point) { return {0.5 + point.x / 5, 0.5 + point.y / 5, 0.5 + std::sin(3 * point.x) / 2}; }

// From (x, 0, 0), along z.
template <class Paint>
Glimpse glimpseFrom(double x, const Paint& paint, bool hasAlpha = false) {
  auto photo = std::make_shared<Photo>(Photo{{kGlimpseSide, kGlimpseSide, 4}, hasAlpha});
  photo->camera = Camera::lookAt({x, 0, 0}, {x, 0, 1}, {0, -1, 0}, 0.8, kGlimpseSide, kGlimpseSide);
  Glimpse glimpse{photo, {kGlimpseSide, kGlimpseSide, 1}};
  std::ranges::fill(glimpse.contents.values, Glimpse::kUnexplained);
  for (int pixel = 0; pixel < kGlimpseSide * kGlimpseSide; ++pixel) {
    const glm::ivec2 at(pixel % kGlimpseSide, pixel / kGlimpseSide);
    const Vec4 color(paint(photo->camera.position + kWallDepth * glimpse.rayThrough(at)), 1);
    for (int i = 0; i < 4; ++i) photo->color.pixel(at.x, at.y)[i] = static_cast<uint8_t>(255 * color[i]);
  }
  return glimpse;
}

std::vector<Glimpse> glimpsesOfTheWall() {
  return {glimpseFrom(0, wallColor), glimpseFrom(-0.7, wallColor), glimpseFrom(0.7, wallColor)};
}

TEST(DepthSweep, FindsTheWall) {
  const std::vector<Glimpse> glimpses = glimpsesOfTheWall();
  const train::DepthSweep sweep(glimpses, 0, 3);
  for (const glm::ivec2 pixel : {glm::ivec2(48, 48), glm::ivec2(30, 70), glm::ivec2(66, 10)})
    EXPECT_NEAR(sweep.depthAt(pixel, 0.5).value_or(0), kWallDepth, 0.3);
}

TEST(DepthSweep, GivesNothingWhereASilhouetteLeavesNoRoom) {
  std::vector<Glimpse> glimpses = {glimpseFrom(0, wallColor, true), glimpseFrom(0.01, wallColor, true)};
  std::ranges::fill(glimpses[1].contents.values, Glimpse::kEmpty);
  EXPECT_FALSE(train::DepthSweep(glimpses, 0, 3).depthAt({48, 48}, 0.5));
}

TEST(Backdrop, HasTheSkysColourAndIsMadeOnlyIfEveryPhotographIsOpaque) {
  const auto sky = [](const Vec3d& /*point*/) { return Vec3(0.2F, 0.4F, 1); };
  const std::vector<Glimpse> opaque = {glimpseFrom(0, sky)};
  const std::vector<train::Seed> seeds = train::backdropSeeds(opaque, {}, Vec3d(0), 100, 1000);
  EXPECT_GE(seeds.size(), 16);
  for (const train::Seed& seed : seeds) {
    EXPECT_NEAR(glm::length(seed.position), 100, 1e-3);
    EXPECT_GT(seed.position.z, 0);
    EXPECT_LT(glm::distance(seed.color, Vec3(0.2F, 0.4F, 1)), 0.01);
  }
  const std::vector<Glimpse> clear = {glimpseFrom(0, sky), glimpseFrom(0, sky, true)};
  EXPECT_TRUE(train::backdropSeeds(clear, {}, Vec3d(0), 100, 1000).empty());
}

TEST(Sightlines, AreClearUpToAPointThatBothCamerasShow) {
  const Vec3d place(0.1, 0.2, kWallDepth);
  const std::vector<DatasetPoint> hidden = {{place, 1.0F - wallColor(place) + Vec3(0.4F, 0, 0)}};
  EXPECT_TRUE(train::Sightlines(hidden, glimpsesOfTheWall()).empty());

  const std::vector<DatasetPoint> shown = {{place, wallColor(place)}};
  const train::Sightlines sightlines(shown, glimpsesOfTheWall());
  ASSERT_FALSE(sightlines.empty());
  for (int seed = 0; seed < 8; ++seed) {
    const auto [camera, clearTo] = sightlines.choose({0, train::Random::kSightlines, static_cast<uint64_t>(seed)});
    EXPECT_LT(std::abs(camera.position.x), 0.71);
    EXPECT_EQ(std::ranges::count(clearTo.values, 0), std::ssize(clearTo.values) - 1);
    EXPECT_NEAR(std::ranges::max(clearTo.values), 0.97 * (kWallDepth - camera.position.z), 1e-4);
  }
}

// 8 of the 20 pairs cross the gap, so an even choice would put 19% in its middle. The best of n does so with a chance
// of 1 - 0.81^n, which is 70% over n = 1, 2, 4 ... 64.
TEST(Sightlines, FavourTheWidestGap) {
  std::vector<Glimpse> glimpses;
  for (const double x : {-0.7, -0.65, -0.6, -0.55, 0.7}) glimpses.push_back(glimpseFrom(x, wallColor));
  const Vec3d place(0, 0, kWallDepth);
  const std::vector<DatasetPoint> points = {{place, wallColor(place)}};
  const train::Sightlines sightlines(points, glimpses);
  int inTheMiddle = 0;
  for (uint64_t step = 0; step < 200; ++step) {
    const Camera camera = sightlines.choose({0, train::Random::kSightlines, step}).camera;
    inTheMiddle += std::abs(camera.position.x - 0.075) < 0.32 ? 1 : 0;
  }
  EXPECT_NEAR(inTheMiddle, 140, 25);
}

TEST(Sightlines, PushBackOnlyWhatCoversAPixelTooSoon) {
  Frame frame{.floatColor = {3, 1, 4}, .depth = {3, 1, 1}};
  frame.floatColor.values = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0.1F};
  frame.depth.values = {2, 5, 2};
  FloatImage clearTo(3, 1, 1);
  clearTo.values = {4, 4, 4};
  cpu::FrameGradient gradient;
  ASSERT_EQ(train::veilGradient(frame, clearTo, gradient), train::Veil::Fog);
  EXPECT_LT(gradient.depth.values[0], 0);
  EXPECT_EQ(gradient.depth.values[1], 0);
  EXPECT_EQ(gradient.depth.values[2], 0);
  clearTo.values[0] = 2.01F;
  EXPECT_EQ(train::veilGradient(frame, clearTo, gradient), train::Veil::Slight);
  clearTo.values[0] = 1;
  EXPECT_EQ(train::veilGradient(frame, clearTo, gradient), train::Veil::None);
}

}  // namespace
}  // namespace terrazzo::test
