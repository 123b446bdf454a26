// The sRGB transfer function, and 8-bit values.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "terrazzo/core/maths.h"

namespace terrazzo {

inline double linearFromSrgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

inline double srgbFromLinear(double linear) {
  return linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

// Decodes an sRGB colour with alpha. Alpha is always linear, and stays as it is.
// The same for a level from 0 to 255, from a table.
inline float linearFromByte(int level) {
  static const std::array<float, 256> kTable = [] {
    std::array<float, 256> values{};
    for (size_t own = 0; own < values.size(); ++own)
      values[own] = static_cast<float>(linearFromSrgb(static_cast<double>(own) / 255));
    return values;
  }();
  return kTable[level];
}

inline Vec4 linearColor(const Vec4& encoded) {
  return {linearFromSrgb(encoded.r), linearFromSrgb(encoded.g), linearFromSrgb(encoded.b), encoded.a};
}

inline Vec4 encodedColor(const Vec4& linear) {
  return {srgbFromLinear(linear.r), srgbFromLinear(linear.g), srgbFromLinear(linear.b), linear.a};
}

// Rounds 0..1 to 0..255. Values outside are clamped, and NaN gives 0.
// Takes a linear colour.
inline float luminanceOf(const Vec3& color) { return glm::dot(color, Vec3(0.2126F, 0.7152F, 0.0722F)); }

inline uint8_t byteFromUnit(double value) {
  return value > 0 ? static_cast<uint8_t>(std::lrint(std::min(value, 1.0) * 255)) : 0;
}

}  // namespace terrazzo
