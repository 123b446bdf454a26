#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "terrazzo/train/cpu/losses/depth_loss.h"
#include "terrazzo/train/cpu/losses/photo_loss.h"
#include "train/each_target.h"

namespace terrazzo::test {
namespace {

// The loss as its definition reads, in doubles. It spans four tiles, and has alpha, a mask and a gain.
class PlainLoss : public testing::Test {
 protected:
  static constexpr int kWidth = 125;
  static constexpr int kHeight = 71;
  static constexpr double kValues = 3 * kWidth * kHeight;

  void SetUp() override {
    std::mt19937 engine(2);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    for (size_t i = 0; i < drawn.values.size(); ++i) {
      photo.color.values[i] = 100 + engine() % 100;
      drawn.values[i] = static_cast<float>(50 + engine() % 100) / 255;
      photo.mask.values[i / 4] = i / 4 % kWidth / 10 == 2 ? 0 : 255;
    }
  }

  // The frame's value and the photograph's. A masked pixel is black in both.
  Vec2d pairAt(int x, int y, int channel) const {
    const double alpha = photo.color.pixel(x, y)[3] / 255.0;
    const double wanted = photo.color.pixel(x, y)[channel] / 255.0 * alpha + (1 - alpha) * background[channel];
    const double shown = static_cast<double>(drawn.pixel(x, y)[channel]) * gain[channel] +
                         (1.0 - drawn.pixel(x, y)[3]) * background[channel];
    return *photo.mask.pixel(x, y) != 0 ? Vec2d(shown, wanted) : Vec2d(0);
  }

  double ssimAt(int x, int y, int channel) const {
    double total = 0;
    double product = 0;
    Vec2d mean(0);
    Vec2d square(0);
    for (int tap = 0; tap < 121; ++tap) {
      const glm::ivec2 offset(tap % 11 - 5, tap / 11 - 5);
      const double weight = std::exp(-(offset.x * offset.x + offset.y * offset.y) / 4.5);
      const Vec2d pair = pairAt(x + offset.x, y + offset.y, channel);
      total += weight;
      mean += weight * pair;
      square += weight * pair * pair;
      product += weight * pair.x * pair.y;
    }
    mean /= total;
    const double variances = (square.x + square.y) / total - glm::dot(mean, mean);
    const double covariance = product / total - mean.x * mean.y;
    return (2 * mean.x * mean.y + 1e-4) / (glm::dot(mean, mean) + 1e-4) * (2 * covariance + 9e-4) / (variances + 9e-4);
  }

  // The part of the loss that the pixel can change.
  double lossAround(int centerX, int centerY) const {
    double sum = 0;
    for (int channel = 0; channel < 3; ++channel) {
      const Vec2d own = pairAt(centerX, centerY, channel);
      sum += 0.8 * std::abs(own.x - own.y);
      for (int y = std::max(5, centerY - 5); y <= std::min(kHeight - 6, centerY + 5); ++y) {
        for (int x = std::max(5, centerX - 5); x <= std::min(kWidth - 6, centerX + 5); ++x) {
          if (*photo.mask.pixel(x, y) != 0) sum += 0.2 * (1 - ssimAt(x, y, channel));
        }
      }
    }
    return sum;
  }

  FloatImage drawn{kWidth, kHeight, 4};
  Photo photo{.color = {kWidth, kHeight, 4}, .mask = {kWidth, kHeight, 1}};
  Vec3 gain{1.1F, 0.9F, 1};
  Vec3 background{0.2F, 0.9F, 0.5F};
};

TEST_F(PlainLoss, HasTheGradientOfThePhotoLoss) {
  constexpr float kStep = 1.0F / 8192;
  int channel = 0;
  for (const glm::ivec2 at :
       {glm::ivec2(0, 0), {111, 63}, {112, 64}, {124, 70}, {19, 30}, {25, 30}, {60, 3}, {118, 40}}) {
    channel = (channel + 1) % 4;
    float& value = drawn.pixel(at.x, at.y)[channel];
    const float kept = std::exchange(value, value + kStep);
    const double ahead = lossAround(at.x, at.y);
    value = kept - kStep;
    const double expected = (ahead - lossAround(at.x, at.y)) / (2 * kStep);
    value = kept;
    onEachSimdTarget([&] {
      FloatImage gradient;
      train::PhotoLoss().compare(drawn, photo, gain, background, &gradient);
      EXPECT_NEAR(gradient.pixel(at.x, at.y)[channel] * kValues, expected, 2e-3) << at.x << ", " << at.y;
    });
  }
}

TEST_F(PlainLoss, TheGradientOverTheGainFollowsFromThatOverThePixels) {
  FloatImage gradient;
  const train::PhotoScore score = train::PhotoLoss().compare(drawn, photo, gain, background, &gradient);
  double red = 0;
  for (size_t i = 0; i < drawn.values.size(); i += 4) red += gradient.values[i] * drawn.values[i] / gain.r;
  EXPECT_NEAR(score.gainGradient.r, red, 1e-5);
  EXPECT_EQ(score.pixels, (kWidth - 10) * kHeight);
}

TEST(CoverageLoss, DrawsAlphaToThePhotographsInNearPixelsAndToZeroInFarOnes) {
  // The frame has the photograph's colours over black, except in far pixels, which have no photometric loss.
  Photo photo{.color = {6, 1, 4}, .mask = {6, 1, 1}};
  photo.mask.values = {train::kMaskNear, train::kMaskNear, train::kMaskNear, train::kMaskFar, train::kMaskMaybeFar, 0};
  FloatImage drawn(6, 1, 4);
  for (int x = 0; x < 6; ++x) {
    photo.color.pixel(x, 0)[3] = x == 1 ? 0 : 255;
    drawn.pixel(x, 0)[0] = x < 3 ? 0 : 0.5F;
    drawn.pixel(x, 0)[3] = x == 2 ? 0.995F : 0.5F;
  }
  onEachSimdTarget([&] {
    FloatImage gradient;
    train::PhotoLoss().compare(drawn, photo, Vec3(1), Vec3(0), &gradient, 6);
    for (int x = 0; const float expected : {-1.0F, 1.0F, 0.0F, 0.25F, 0.0F, 0.0F}) {
      EXPECT_NEAR(gradient.pixel(x, 0)[3], expected, 1e-6) << x;
      EXPECT_EQ(gradient.pixel(x++, 0)[0], 0);
    }
  });
}

TEST(DepthLoss, TakesASmallerMapAndLeavesItsSlackFree) {
  Frame frame{.floatColor = {4, 1, 4}, .depth = {4, 1, 1}};
  std::ranges::fill(frame.floatColor.values, 1);
  frame.depth.values = {2.1F, 4, 8, 7.5F};
  FloatImage measured(2, 1, 1);
  measured.values = {2, 8};
  FloatImage gradient;
  EXPECT_NEAR(train::depthLoss(frame, measured, {}, 4, gradient, 0.1F), std::log(2) - 0.1, 1e-6);
  EXPECT_EQ(gradient.values, (std::vector<float>{0, 0.25F, 0, 0}));
}

TEST(DepthLoss, IsTheLogRatioWhereBothAreKnown) {
  Frame frame{.floatColor = {4, 1, 4}, .depth = {4, 1, 1}};
  frame.floatColor.values = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0.1F};
  frame.depth.values = {4, 1, 3, 3};
  FloatImage measured(4, 1, 1);
  measured.values = {2, 2, 0, 9};
  FloatImage gradient;
  EXPECT_NEAR(train::depthLoss(frame, measured, {}, 2, gradient), std::log(2), 1e-6);
  EXPECT_EQ(gradient.values, (std::vector<float>{0.125F, -0.5F, 0, 0}));
}

}  // namespace
}  // namespace terrazzo::test
