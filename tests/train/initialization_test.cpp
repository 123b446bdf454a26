// What training does before and between the photographs, on a wall whose place is known.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "terrazzo/train/cpu/losses/free_space_loss.h"
#include "terrazzo/train/init/depth_sweep.h"
#include "terrazzo/train/init/stereo.h"
#include "terrazzo/train/init/surround.h"
#include "terrazzo/train/methods/gaussians/camera_path.h"
#include "terrazzo/train/methods/splats/columns.h"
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
    const Vec4 color(paint(thumbnail.pointAt(at, kWallDepth)), 1);
    for (int i = 0; i < 4; ++i) photo->color.pixel(at.x, at.y)[i] = static_cast<uint8_t>(255 * color[i]);
  }
  return thumbnail;
}

std::vector<Thumbnail> thumbnailsOfTheWall() {
  return {thumbnailFrom(0, wallColor), thumbnailFrom(-0.7, wallColor), thumbnailFrom(0.7, wallColor)};
}

TEST(DepthSweep, FindsTheWall) {
  const auto paint = [](const Vec3d& point) {
    return Vec3(0.5 + 0.5 * glm::sin(Vec3d(3, 4.7, 7.3) * point.x + point.y));
  };
  const std::vector<Thumbnail> thumbnails = {thumbnailFrom(0, paint), thumbnailFrom(-0.7, paint),
                                             thumbnailFrom(0.7, paint)};
  const train::DepthSweep sweep(thumbnails, 0, 3);
  for (const glm::ivec2 pixel : {glm::ivec2(48, 48), glm::ivec2(30, 70), glm::ivec2(66, 10)})
    EXPECT_NEAR(sweep.depthAt(pixel, 0.5).value_or(0), kWallDepth, 0.3);
}

TEST(DepthSweep, ContinuesAKnownWallIntoItsPlainPartAndElsePutsThatFar) {
  const auto paint = [](const Vec3d& /*point*/) { return Vec3(0.5F); };
  std::vector<Thumbnail> thumbnails = {thumbnailFrom(0, paint), thumbnailFrom(0.1, paint)};
  EXPECT_GT(train::DepthSweep(thumbnails, 0, 3).depthAt({70, 48}, 0.5).value_or(0), 12);
  const auto slantedDepth = [](int x) { return 1 / (0.2F + 0.002F * static_cast<float>(x)); };
  thumbnails[0].depth = {kThumbnailSide, kThumbnailSide, 1};
  for (int y = 0; y < kThumbnailSide; ++y) {
    for (int x = 0; x < 48; ++x) *thumbnails[0].depth.pixel(x, y) = slantedDepth(x);
  }
  EXPECT_NEAR(train::DepthSweep(thumbnails, 0, 3).depthAt({70, 48}, 0.5).value_or(0), slantedDepth(70), 0.1);
}

TEST(DepthSweep, GivesNothingWhereASilhouetteLeavesNoRoom) {
  std::vector<Thumbnail> thumbnails = {thumbnailFrom(0, wallColor, true), thumbnailFrom(0.01, wallColor, true)};
  std::ranges::fill(thumbnails[1].contents.values, Thumbnail::kEmpty);
  EXPECT_FALSE(train::DepthSweep(thumbnails, 0, 3).depthAt({48, 48}, 0.5));
}

// The left of the wall is patterned, and the right is plain.
Vec3 halfPatterned(const Vec3d& point) {
  return Vec3(point.x > 0.3 ? 0.5
                            : 0.5 + 0.2 * std::sin(11 * point.x + 3 * std::sin(7 * point.y)) +
                                  0.2 * std::sin(17 * point.x * point.y + 4 * point.x));
}

TEST(Stereo, MeasuresAPatternedWallAndLeavesAPlainOneOpen) {
  std::vector<Thumbnail> thumbnails;
  for (const double x : {0.0, -0.6, -0.3, 0.3, 0.6}) thumbnails.push_back(thumbnailFrom(x, halfPatterned));
  const std::vector<DatasetPoint> rough = {{{1, 0, 5}, Vec3(0.5F)}};
  train::addStereoDepths(thumbnails, thumbnails.size(), rough, 50, {});
  const FloatImage& depth = thumbnails.front().depth;
  int exact = 0;
  int inPlainPart = 0;
  for (int y = 20; y < 70; ++y) {
    for (int x = 20; x < 50; ++x) exact += std::abs(*depth.pixel(x, y) - kWallDepth) < 0.08 ? 1 : 0;
    for (int x = 82; x < 92; ++x) inPlainPart += *depth.pixel(x, y) > 0 ? 1 : 0;
  }
  EXPECT_GT(exact, 0.95 * 50 * 30);
  EXPECT_EQ(inPlainPart, 0);

  const std::vector<DatasetPoint> points = train::pointsOnDepths(thumbnails, 500, 0);
  EXPECT_EQ(points.size(), 500);
  EXPECT_GT(std::ranges::count_if(points, [](auto& point) { return std::abs(point.position.z - kWallDepth) < 0.15; }),
            475);
}

TEST(Surround, LiesBehindTheWallWhereNoPhotographLooks) {
  const std::vector<DatasetPoint> points = {{{0, 0, kWallDepth}}};
  const std::vector<train::InitialPoint> surround =
      train::surroundPoints(thumbnailsOfTheWall(), points, Vec3d(0), 1000);
  EXPECT_GT(surround.size(), 100);
  for (const train::InitialPoint& point : surround) {
    EXPECT_GT(point.position.z, kWallDepth);
    const double halfView = point.position.z * std::tan(0.4);
    EXPECT_TRUE(std::abs(point.position.y) >= halfView || std::abs(point.position.x) >= halfView + 0.7);
  }
}

TEST(CameraPath, ClearsOnlyTheBroadGaussiansThatItRunsThrough) {
  namespace splat = train::splat;
  std::vector<Camera> cameras;
  for (const double x : {0, 4, 8}) cameras.push_back(Camera::lookAt({x, 0, 0}, {x, 0, 1}, {0, -1, 0}, 1, 8, 8));
  struct Case {
    Vec3 position;
    Vec3 scale;
    bool goes;
  };
  const std::array cases{Case{{2, 0.8F, 0}, Vec3(0.5F), true}, Case{{6, 0.8F, 0}, {0.5F, 0.05F, 0.5F}, false},
                         Case{{6, 0, 0}, Vec3(0.01F), false}, Case{{10, 0, 0}, Vec3(0.5F), false}};
  train::LaneTable table(splat::kCommonColumns);
  table.resize(cases.size());
  for (size_t row = 0; row < cases.size(); ++row) {
    table.setVector(row, splat::kPosition, cases[row].position);
    table.setVector(row, splat::kLogScale, glm::log(cases[row].scale));
    table.at(row, splat::kRotation) = 1;
  }
  train::gaussian::clearPath(train::gaussian::pathThrough(cameras, Vec3d(0)), table);
  for (size_t row = 0; row < cases.size(); ++row) EXPECT_EQ(table.at(row, splat::kLogit) < -5, cases[row].goes) << row;
}

TEST(FreeSpaceRegularizer, SparesAWallBetweenTwoCameras) {
  const Vec3d place(0, 0, kWallDepth);
  std::vector<DatasetPoint> points = {{place, wallColor(place)}};
  // Neither camera shows this screen. Seen from between them, its points are many pixels apart.
  for (int i = 0; i < 121; ++i)
    points.push_back({{0.1 * (i % 11) - 0.55, 0.1 * (i / 11 - 5), 0.3}, Vec3(0)});  // NOLINT(bugprone-integer-division)
  const std::vector<Thumbnail> thumbnails = {thumbnailFrom(-0.9, wallColor), thumbnailFrom(0.9, wallColor)};
  const train::FreeSpaceRegularizer freeSpace({points, points.size()}, thumbnails);
  int behindIt = 0;
  for (uint64_t step = 0; step < 20; ++step) {
    const auto [camera, freeDepth] = freeSpace.choose({0, train::Random::kFreeSpace, step});
    if (std::abs(camera.position.x) > 0.4) continue;
    ++behindIt;
    EXPECT_LT(std::ranges::max(freeDepth.values), 0.3 - camera.position.z);
  }
  EXPECT_GT(behindIt, 5);
}

TEST(FreeSpaceRegularizer, AreClearUpToAPointThatBothCamerasShow) {
  const Vec3d place(0.1, 0.2, kWallDepth);
  const std::vector<DatasetPoint> hidden = {{place, 1.0F - wallColor(place) + Vec3(0.4F, 0, 0)}};
  EXPECT_TRUE(train::FreeSpaceRegularizer({hidden, 1}, thumbnailsOfTheWall()).empty());

  const std::vector<DatasetPoint> shown = {{place, wallColor(place)}};
  const train::FreeSpaceRegularizer freeSpace({shown, 1}, thumbnailsOfTheWall());
  ASSERT_FALSE(freeSpace.empty());
  for (int seed = 0; seed < 8; ++seed) {
    const auto [camera, freeDepth] = freeSpace.choose({0, train::Random::kFreeSpace, static_cast<uint64_t>(seed)});
    EXPECT_LT(std::abs(camera.position.x), 0.71);
    EXPECT_EQ(std::ranges::count(freeDepth.values, 0), std::ssize(freeDepth.values) - 1);
    EXPECT_NEAR(std::ranges::max(freeDepth.values), 0.97 * (kWallDepth - camera.position.z), 1e-4);
  }
}

// 8 of the 20 pairs cross the gap, so an even choice would put 19% in its middle. The best of n does so with a chance
// of 1 - 0.81^n, which is 70% over n = 1, 2, 4 ... 64. Half the views stay on the path, where 2 of the 10 pairs cross
// the gap and the best of 2 is in its middle with a chance of 19%.
TEST(FreeSpaceRegularizer, FavourTheWidestGap) {
  std::vector<Thumbnail> thumbnails;
  for (const double x : {-0.7, -0.65, -0.6, -0.55, 0.7}) thumbnails.push_back(thumbnailFrom(x, wallColor));
  const Vec3d place(0, 0, kWallDepth);
  const std::vector<DatasetPoint> points = {{place, wallColor(place)}};
  const train::FreeSpaceRegularizer freeSpace({points, 1}, thumbnails);
  int inTheMiddle = 0;
  for (uint64_t step = 0; step < 200; ++step) {
    const Camera camera = freeSpace.choose({0, train::Random::kFreeSpace, step}).camera;
    inTheMiddle += std::abs(camera.position.x - 0.075) < 0.32 ? 1 : 0;
  }
  EXPECT_NEAR(inTheMiddle, 89, 20);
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
