// Checks on images. Each failure says where, and by how much.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo::test {

// The cpu back end keeps splat colours in 16 bits, and leaves a pixel once less than 1/512 of its light remains.
inline constexpr double kColorTolerance = 0.003;

// Channels that the image lacks are 0.
Vec4d valueAt(const FloatImage& image, int x, int y);

// These compare as many channels as the image has. NaN matches nothing.
testing::AssertionResult pixelIs(const FloatImage& image, int x, int y, const Vec4d& expected,
                                 double tolerance = kColorTolerance);
testing::AssertionResult everyPixelIs(const FloatImage& image, const std::function<Vec4d(int x, int y)>& expected,
                                      double tolerance = kColorTolerance);
testing::AssertionResult everyPixelIs(const FloatImage& image, const Vec4d& expected,
                                      double tolerance = kColorTolerance);

// Decibels over all channels, with values clamped to 0..1. NaN if either image holds one. Throws if shapes differ.
double psnr(const FloatImage& first, const FloatImage& second);

// The mean of the last channel, which is alpha in a colour image.
double meanAlpha(const FloatImage& image);

}  // namespace terrazzo::test
