#include "support/pixels.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace terrazzo::test {
namespace {

std::string describe(const Vec4d& value) {
  return fmt::format("({:.5f}, {:.5f}, {:.5f}, {:.5f})", value.x, value.y, value.z, value.w);
}

}  // namespace

Vec4d valueAt(const FloatImage& image, int x, int y) {
  if (x < 0 || y < 0 || x >= image.width || y >= image.height) throw std::out_of_range("the image has no such pixel");
  Vec4d value(0);
  for (int channel = 0; channel < image.channels; ++channel) value[channel] = image.pixel(x, y)[channel];
  return value;
}

testing::AssertionResult pixelIs(const FloatImage& image, int x, int y, const Vec4d& expected, double tolerance) {
  const Vec4d actual = valueAt(image, x, y);
  for (int channel = 0; channel < image.channels; ++channel) {
    if (std::abs(actual[channel] - expected[channel]) <= tolerance) continue;
    return testing::AssertionFailure() << fmt::format("pixel ({}, {}) is {}, not within {} of {}", x, y,
                                                      describe(actual), tolerance, describe(expected));
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult everyPixelIs(const FloatImage& image, const std::function<Vec4d(int x, int y)>& expected,
                                      double tolerance) {
  if (image.empty()) return testing::AssertionFailure() << "the image is empty";
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      if (auto result = pixelIs(image, x, y, expected(x, y), tolerance); !result) return result;
    }
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult everyPixelIs(const FloatImage& image, const Vec4d& expected, double tolerance) {
  return everyPixelIs(
      image, [&](int, int) { return expected; }, tolerance);
}

double psnr(const FloatImage& first, const FloatImage& second) {
  if (first.width != second.width || first.height != second.height || first.channels != second.channels) {
    throw std::invalid_argument("the images differ in shape");
  }
  double sum = 0;
  for (size_t i = 0; i < first.values.size(); ++i) {
    const double error = std::clamp(first.values[i], 0.0F, 1.0F) - std::clamp(second.values[i], 0.0F, 1.0F);
    sum += error * error;
  }
  return -10 * std::log10(sum / first.values.size());
}

double meanAlpha(const FloatImage& image) {
  double sum = 0;
  for (size_t i = image.channels - 1; i < image.values.size(); i += image.channels) sum += image.values[i];
  return sum / image.width / image.height;
}

}  // namespace terrazzo::test
