// What training does before and between the photographs, on a wall whose place is known.
#include <gtest/gtest.h>

#include <algorithm>

#include "terrazzo/train/cpu/losses/free_space_loss.h"
#include "terrazzo/train/init/backdrop.h"
#include "terrazzo/train/init/depth_sweep.h"
#include "terrazzo/train/views/free_space.h"

namespace terrazzo::test {
namespace {

using train::Thumbnail;

constexpr double kWallDepth = 4;
constexpr int kThumbnailSide = 96;

Vec3 wallColor(const Vec3d& point) { return {0.5 + point.x / 5, 0.5 + point.y / 5, 0.5 + std::sin(3 * point.x) / 2}; }

// From (x, 0, 0), along z.
template <class Paint>
Thumbnail thumbnailFrom(double x, const Paint& paint, bool hasAlpha = false) {
  auto photo = std::make_shared<Photo>(Photo{{kThumbnailSide, kThumbnailSide, 4}, hasAlpha});
  photo->camera = Camera::lookAt({x, 0, 0}, {x, 0, 1}, {0, -1, 0}, 0.8, kThumbnailSide, kThumbnailSide);
  Thumbnail thumbnail{photo, {kThumbnailSide, kThumbnailSide, 1}};
  std::ranges::fill(thumbnail.contents.values, Thumbnail::kUnexplained);
  for (int pixel = 0; pixel < kThumbnailSide * kThumbnailSide; ++pixel) {
    const glm::ivec2 at(pixel % kThumbnailSide, pixel / kThumbnailSide);
    const Vec4 color(paint(photo->camera.position + kWallDepth * thumbnail.rayThrough(at)), 1);
    for (int i = 0; i < 4; ++i) photo->color.pixel(at.x, at.y)[i] = static_cast<uint8_t>(255 * color[i]);
  }
  return thumbnail;
}

std::vector<Thumbnail> thumbnailsOfTheWall() {
  return {thumbnailFrom(0, wallColor), thumbnailFrom(-0.7, wallColor), thumbnailFrom(0.7, wallColor)};
}

TEST(DepthSweep, FindsTheWall) {
  const std::vector<Thumbnail> thumbnails = thumbnailsOfTheWall();
  const train::DepthSweep sweep(thumbnails, 0, 3);
  for (const glm::ivec2 pixel : {glm::ivec2(48, 48), glm::ivec2(30, 70), glm::ivec2(66, 10)})
    EXPECT_NEAR(sweep.depthAt(pixel, 0.5).value_or(0), kWallDepth, 0.3);
}

TEST(DepthSweep, GivesNothingWhereASilhouetteLeavesNoRoom) {
  std::vector<Thumbnail> thumbnails = {thumbnailFrom(0, wallColor, true), thumbnailFrom(0.01, wallColor, true)};
  std::ranges::fill(thumbnails[1].contents.values, Thumbnail::kEmpty);
  EXPECT_FALSE(train::DepthSweep(thumbnails, 0, 3).depthAt({48, 48}, 0.5));
}

TEST(Backdrop, HasTheSkysColourAndIsMadeOnlyIfEveryPhotographIsOpaque) {
  const auto sky = [](const Vec3d& /*point*/) { return Vec3(0.2F, 0.4F, 1); };
  const std::vector<Thumbnail> opaque = {thumbnailFrom(0, sky)};
  const std::vector<train::InitialPoint> initialPoints = train::backdropPoints(opaque, {}, Vec3d(0), 100, 1000);
  EXPECT_GE(initialPoints.size(), 16);
  for (const train::InitialPoint& point : initialPoints) {
    EXPECT_NEAR(glm::length(point.position), 100, 1e-3);
    EXPECT_GT(point.position.z, 0);
    EXPECT_LT(glm::distance(point.color, Vec3(0.2F, 0.4F, 1)), 0.01);
  }
  const std::vector<Thumbnail> clear = {thumbnailFrom(0, sky), thumbnailFrom(0, sky, true)};
  EXPECT_TRUE(train::backdropPoints(clear, {}, Vec3d(0), 100, 1000).empty());
}

TEST(FreeSpaceRegularizer, AreClearUpToAPointThatBothCamerasShow) {
  const Vec3d place(0.1, 0.2, kWallDepth);
  const std::vector<DatasetPoint> hidden = {{place, 1.0F - wallColor(place) + Vec3(0.4F, 0, 0)}};
  EXPECT_TRUE(train::FreeSpaceRegularizer(hidden, thumbnailsOfTheWall()).empty());

  const std::vector<DatasetPoint> shown = {{place, wallColor(place)}};
  const train::FreeSpaceRegularizer freeSpace(shown, thumbnailsOfTheWall());
  ASSERT_FALSE(freeSpace.empty());
  for (int seed = 0; seed < 8; ++seed) {
    const auto [camera, freeDepth] = freeSpace.choose({0, train::Random::kFreeSpace, static_cast<uint64_t>(seed)});
    EXPECT_LT(std::abs(camera.position.x), 0.71);
    EXPECT_EQ(std::ranges::count(freeDepth.values, 0), std::ssize(freeDepth.values) - 1);
    EXPECT_NEAR(std::ranges::max(freeDepth.values), 0.97 * (kWallDepth - camera.position.z), 1e-4);
  }
}

// 8 of the 20 pairs cross the gap, so an even choice would put 19% in its middle. The best of n does so with a chance
// of 1 - 0.81^n, which is 70% over n = 1, 2, 4 ... 64.
TEST(FreeSpaceRegularizer, FavourTheWidestGap) {
  std::vector<Thumbnail> thumbnails;
  for (const double x : {-0.7, -0.65, -0.6, -0.55, 0.7}) thumbnails.push_back(thumbnailFrom(x, wallColor));
  const Vec3d place(0, 0, kWallDepth);
  const std::vector<DatasetPoint> points = {{place, wallColor(place)}};
  const train::FreeSpaceRegularizer freeSpace(points, thumbnails);
  int inTheMiddle = 0;
  for (uint64_t step = 0; step < 200; ++step) {
    const Camera camera = freeSpace.choose({0, train::Random::kFreeSpace, step}).camera;
    inTheMiddle += std::abs(camera.position.x - 0.075) < 0.32 ? 1 : 0;
  }
  EXPECT_NEAR(inTheMiddle, 140, 25);
}

TEST(FreeSpaceRegularizer, PushBackOnlyWhatCoversAPixelTooSoon) {
  Frame frame{.floatColor = {3, 1, 4}, .depth = {3, 1, 1}};
  frame.floatColor.values = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0.1F};
  frame.depth.values = {2, 5, 2};
  FloatImage freeDepth(3, 1, 1);
  freeDepth.values = {4, 4, 4};
  cpu::FrameGradient gradient;
  ASSERT_EQ(train::freeSpaceLoss(frame, freeDepth, gradient), train::Floaters::Fog);
  EXPECT_LT(gradient.depth.values[0], 0);
  EXPECT_EQ(gradient.depth.values[1], 0);
  EXPECT_EQ(gradient.depth.values[2], 0);
  freeDepth.values[0] = 2.01F;
  EXPECT_EQ(train::freeSpaceLoss(frame, freeDepth, gradient), train::Floaters::Slight);
  freeDepth.values[0] = 1;
  EXPECT_EQ(train::freeSpaceLoss(frame, freeDepth, gradient), train::Floaters::None);
}

}  // namespace
}  // namespace terrazzo::test
