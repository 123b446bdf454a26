// What is taken to be far, in photographs that are painted here.
#include "terrazzo/train/views/far_field.h"

#include <gtest/gtest.h>

#include <cmath>

#include "terrazzo/train/init/backdrop.h"
#include "terrazzo/train/methods/constants.h"

namespace terrazzo::test {
namespace {

using Photos = std::vector<std::shared_ptr<const Photo>>;

constexpr int kPaintedSide = 64;
constexpr Vec3d kPaintedUp(0, 0, 1);
constexpr Vec3 kBlueSky(0.6F, 0.75F, 0.95F);

// Eight level cameras that turn about the vertical. `paint` takes a pixel and the number of its view.
Photos paintedPhotos(const auto& paint) {
  Photos photos;
  for (int view = 0; view < 8; ++view) {
    Photo photo{{kPaintedSide, kPaintedSide, 4}};
    const Vec3d eye(3 * std::cos(0.8 * view), 3 * std::sin(0.8 * view), 0);
    photo.camera = Camera::lookAt(eye, Vec3d(0), kPaintedUp, 0.9, kPaintedSide, kPaintedSide);
    for (int y = 0; y < kPaintedSide; ++y) {
      for (int x = 0; x < kPaintedSide; ++x) {
        const Vec4 color(paint(x, y, view), 1);
        for (int i = 0; i < 4; ++i) photo.color.pixel(x, y)[i] = static_cast<uint8_t>(255 * color[i]);
      }
    }
    photos.push_back(std::make_shared<const Photo>(std::move(photo)));
  }
  return photos;
}

Vec3 bricks(int x, int y, int view) {
  const int brick = x / 3 + 31 * (y / 2);
  return Vec3(0.5F, 0.3F, 0.2F) * static_cast<float>(1 + 0.6 * std::sin(brick * (view + 1.3)));
}

bool isInTheMiddle(int x, int y) { return std::abs(x - 32) < 12 && std::abs(y - 32) < 12; }

Vec3 underASky(int x, int y, int view) {
  return y < 16 ? kBlueSky - 0.002F * static_cast<float>(y + view) : bricks(x, y, view);
}

int markAt(const Photos& photos, int x, int y) {
  Photo photo = *photos.front();
  train::FarField(photos, kPaintedUp).mark(photo);
  return photo.mask.empty() ? train::kMaskNear : *photo.mask.pixel(x, y);
}

TEST(FarField, IsTheSkyAboveAWall) {
  const Photos photos = paintedPhotos(underASky);
  EXPECT_TRUE(train::FarField(photos, kPaintedUp).isSky());
  EXPECT_EQ(markAt(photos, 30, 5), train::kMaskFar);
  EXPECT_EQ(markAt(photos, 30, 16), train::kMaskMaybeFar);
  EXPECT_EQ(markAt(photos, 30, 20), train::kMaskNear);
}

TEST(FarField, IsNotAWallOfTheSkysColourThatReachesTheFloor) {
  const auto paint = [](int x, int y, int view) {
    return x < 24 ? kBlueSky - 0.002F * static_cast<float>(y + view) : bricks(x, y, view);
  };
  EXPECT_TRUE(train::FarField(paintedPhotos(paint), kPaintedUp).empty());
}

TEST(FarField, IsNotACeilingInWarmLight) {
  const auto paint = [](int x, int y, int view) {
    return y < 16 ? Vec3(0.9F, 0.85F, 0.76F) - 0.002F * static_cast<float>(y + view) : bricks(x, y, view);
  };
  EXPECT_TRUE(train::FarField(paintedPhotos(paint), kPaintedUp).empty());
}

TEST(FarField, IsAPlainBackgroundButNotSurelyAPatchOfItsColour) {
  for (const float level : {0.0F, 1.0F}) {
    const Photos photos = paintedPhotos([&](int x, int y, int view) {
      return isInTheMiddle(x, y) && !(std::abs(x - 32) < 3 && std::abs(y - 32) < 3) ? bricks(x, y, view) : Vec3(level);
    });
    EXPECT_EQ(markAt(photos, 5, 60), train::kMaskFar);
    EXPECT_EQ(markAt(photos, 32, 32), train::kMaskMaybeFar);
    EXPECT_EQ(markAt(photos, 25, 25), train::kMaskNear);
  }
}

TEST(FarField, MayBeAShadedBackgroundThatDoesNotTurnWithTheSubject) {
  const auto shadedBy = [](float turning) {
    return paintedPhotos([=](int x, int y, int view) {
      const float shade = 0.5F + 0.08F * std::sin(0.08F * static_cast<float>(x) + turning * static_cast<float>(view));
      return isInTheMiddle(x, y) ? bricks(x, y, view) : Vec3(shade + 0.001F * static_cast<float>(y));
    });
  };
  EXPECT_EQ(markAt(shadedBy(0), 5, 60), train::kMaskMaybeFar);
  EXPECT_EQ(markAt(shadedBy(0), 32, 32), train::kMaskNear);
  EXPECT_TRUE(train::FarField(shadedBy(0.8F), kPaintedUp).empty());
}

TEST(FarField, IsEmptyIfAnyPhotographHasAlpha) {
  Photos photos = paintedPhotos(underASky);
  Photo clear = *photos.back();
  clear.hasAlpha = true;
  photos.back() = std::make_shared<const Photo>(clear);
  EXPECT_TRUE(train::FarField(photos, kPaintedUp).empty());
}

TEST(Backdrop, IsADomeInTheSkysColour) {
  const Photos photos = paintedPhotos(underASky);
  const train::FarField farField(photos, kPaintedUp);
  std::vector<train::Thumbnail> thumbnails;
  for (const auto& photo : photos) thumbnails.push_back({photo});
  train::classifyPixels(thumbnails, farField, {});
  const std::vector<train::InitialPoint> dome = train::backdropPoints(thumbnails, farField, Vec3d(0), 100, 1000);
  EXPECT_GT(dome.size(), 500);
  for (const train::InitialPoint& point : dome) {
    EXPECT_NEAR(glm::length(point.position), 100, 1e-3);
    EXPECT_GT(point.position.z, -30);
    ASSERT_LT(glm::distance(point.color, kBlueSky), 0.08);
  }
  EXPECT_TRUE(train::backdropPoints(thumbnails, {}, Vec3d(0), 100, 1000).empty());
}

}  // namespace
}  // namespace terrazzo::test
